import { device } from '../../../src/cli/options.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { changerInventory } from '../../../src/tools/changer/status.js';
import { statusReport } from './text.js';

export default defineVerb({
  command: 'inventory [device]',
  describe: 'Have the robot check every slot, and show what it found',
  positionals: { device },
  examples: [['scsi changer inventory emu:changer', 'After cartridges were changed by hand']],
  async run(args, session) {
    const changer = await session.open(args.device);
    return statusReport(changer.name, await changerInventory(changer));
  },
});
