import { device } from '../src/cli/options.js';
import { done } from '../src/cli/output.js';
import { defineVerb } from '../src/cli/verb.js';
import { syncCache } from '../src/tools/sync.js';

export default defineVerb({
  command: 'sync [device]',
  describe: "Flush a unit's own cache to its medium; it may be mounted",
  positionals: { device },
  options: { immediate: { type: 'boolean', describe: 'Start the flush, and do not wait for it' } },
  examples: [['scsi sync emu:disk', 'Flush the cache of the emulated disk']],
  async run({ device: name, immediate = false }, session) {
    await syncCache(await session.open(name), { immediate });
    return done(immediate ? 'Flush started.' : 'Cache flushed.', { flushed: !immediate });
  },
});
