import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { load } from '../../src/tools/tray/index.js';

export default defineVerb({
  command: 'load [device]',
  describe: 'Close the tray',
  positionals: { device: cdDevice },
  examples: [['scsi load emu:cdrom', 'Take the disc back in']],
  async run(args, session) {
    const device = await session.openCd(args.device);
    await load(device);
    return done(`Loaded ${device.name}.`, { device: device.name, loaded: true });
  },
});
