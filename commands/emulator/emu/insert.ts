import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { insertMedium } from '../../../src/tools/emulator/units.js';
import { mediumOptions, mediumText, unit } from './shared.js';

export default defineVerb({
  command: 'insert <device> [image]',
  describe: 'Put an image in an emulated drive, in place of what is there',
  positionals: {
    device: unit,
    image: {
      type: 'string',
      value: 'FILE',
      describe: 'Used in place; else the medium that the drive came with',
    },
  },
  options: mediumOptions,
  examples: [
    ['scsi emu insert emu:cdrom album.cue', 'Swap the disc'],
    ['scsi emu insert emu:mo work.img --writable', 'Use an image as a cartridge'],
    ['scsi emu insert emu:cdrom', 'Put the demo disc back'],
  ],
  async run({ device, image, writable, size, 'block-size': blockSize }) {
    const drive = await insertMedium(device, image, { writable, size, blockSize });
    return done(`${drive.device} now holds ${mediumText(drive)}.`, drive);
  },
});
