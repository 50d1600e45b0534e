import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { eject, load, toggleTray } from '../../src/tools/tray/index.js';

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
    unmount: { type: 'boolean', describe: 'Unmount its file systems first' },
    trayclose: {
      type: 'boolean',
      alias: 't',
      conflicts: ['traytoggle', 'unmount'],
      describe: 'Close the tray instead',
    },
    traytoggle: { type: 'boolean', alias: 'T', describe: 'Close the tray if it is open' },
    dialect,
  },
  examples: [
    ['scsi eject /dev/sr0', 'Open the tray'],
    ['scsi eject /dev/sdb --unmount', 'Unmount every partition, then eject'],
    ['scsi eject emu:cdrom --no-unlock', 'Fail if the tray is locked'],
  ],
  async run(args, session) {
    const device = await session.openCd(args.device);
    let outcome = args.trayclose ? 'loaded' : 'ejected';
    if (args.traytoggle) outcome = await toggleTray(device, args);
    else await (args.trayclose ? load(device) : eject(device, args));
    if (outcome === 'loaded')
      return done(`Loaded ${device.name}.`, { device: device.name, ejected: false, loaded: true });
    return done(`Ejected ${device.name}.`, { device: device.name, ejected: true });
  },
});
