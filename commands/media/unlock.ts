import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { unlock } from '../../src/tools/tray/index.js';

export default defineVerb({
  command: 'unlock [device]',
  describe: 'Allow removal of the medium',
  positionals: { device: cdDevice },
  examples: [['scsi unlock emu:cdrom', 'Enable the eject button']],
  async run(args, session) {
    const device = await session.openCd(args.device);
    await unlock(device);
    return done(`Unlocked ${device.name}.`, { device: device.name, locked: false });
  },
});
