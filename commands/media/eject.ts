import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { eject } from '../../src/tools/tray/index.js';

export default defineVerb({
  command: 'eject [device]',
  describe: 'Unlock and open the tray',
  positionals: { device: cdDevice },
  options: {
    unlock: {
      type: 'boolean',
      default: true,
      describe: 'Unlock first; --no-unlock respects a lock',
    },
    dialect,
  },
  examples: [
    ['scsi eject /dev/sr0', 'Open the tray'],
    ['scsi eject emu:cdrom --no-unlock', 'Fail if the tray is locked'],
  ],
  async run(args, session) {
    const device = await session.openCd(args.device);
    await eject(device, args);
    return done(`Ejected ${device.name}.`, { device: device.name, ejected: true });
  },
});
