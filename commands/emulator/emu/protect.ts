import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { protectMedium } from '../../../src/tools/emulator/units.js';
import { mediumText, unit } from './shared.js';

export default defineVerb({
  command: 'protect <device>',
  describe: 'Slide the write-protect tab of an MO, WORM or tape cartridge',
  positionals: { device: unit },
  options: { writable: { type: 'boolean', describe: 'Slide it back' } },
  examples: [
    ['scsi emu protect emu:mo', 'Refuse writes'],
    ['scsi emu protect emu:mo --writable', 'Allow them again'],
  ],
  async run({ device, writable }) {
    const drive = await protectMedium(device, !writable);
    return done(`${drive.device} now holds ${mediumText(drive)}.`, drive);
  },
});
