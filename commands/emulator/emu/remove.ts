import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { removeMedium } from '../../../src/tools/emulator/units.js';
import { unit } from './shared.js';

export default defineVerb({
  command: 'remove <device>',
  describe: 'Take the medium out of an emulated drive, and keep its image',
  positionals: { device: unit },
  examples: [['scsi emu remove emu:cdrom', 'Leave the drive empty']],
  async run({ device }) {
    const drive = await removeMedium(device);
    return done(`${drive.device} is empty.`, drive);
  },
});
