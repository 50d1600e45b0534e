import { device } from '../../../src/cli/options.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { changerStatus } from '../../../src/tools/changer/status.js';
import { statusReport } from './text.js';

export default defineVerb({
  command: 'status [device]',
  describe: 'Show what is in each drive and slot',
  positionals: { device },
  examples: [['scsi changer status emu:changer', 'The emulated library']],
  async run(args, session) {
    const changer = await session.open(args.device);
    return statusReport(changer.name, await changerStatus(changer));
  },
});
