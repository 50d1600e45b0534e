import { device } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { syncCache } from '../../src/tools/sync/index.js';

export default defineVerb({
  command: 'sync [device]',
  describe: "Flush a unit's own cache to its medium; it may be mounted",
  positionals: { device },
  options: {
    wait: {
      type: 'boolean',
      negatable: true,
      describe: 'Follow the flush to its end; --no-wait only starts it',
    },
  },
  examples: [['scsi sync emu:disk', 'Flush the cache of the emulated disk']],
  async run({ device: name, wait = true }, session) {
    const unit = await session.open(name);
    await syncCache(unit, { immediate: !wait });
    return done(wait ? 'Cache flushed.' : 'Flush started.', { device: unit.name, flushed: wait });
  },
});
