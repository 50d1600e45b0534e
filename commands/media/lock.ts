import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { lock } from '../../src/tools/tray/index.js';

export default defineVerb({
  command: 'lock [device]',
  describe: 'Prevent removal of the medium',
  positionals: { device: cdDevice },
  examples: [['scsi lock emu:cdrom', 'Disable the eject button']],
  async run(args, session) {
    const device = await session.openCd(args.device);
    await lock(device);
    return done(`Locked ${device.name}.`, { device: device.name, locked: true });
  },
});
