import { device } from '../../src/cli/options.js';
import { defineVerb } from '../../src/cli/verb.js';
import { testUnitReady } from '../../src/protocol/commands/primary.js';

export default defineVerb({
  command: 'ready [device]',
  describe: 'Test whether a unit is ready; exits 2 if not',
  positionals: { device },
  examples: [['scsi ready emu:cdrom', 'Is there a disc in the drive?']],
  async run(args, session) {
    await (await session.open(args.device)).send(testUnitReady());
    return { json: { ready: true }, text: () => 'Ready.' };
  },
});
