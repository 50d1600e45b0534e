import { integerOption, valueOption } from '../../../src/cli/options.js';
import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { attachUnit, MAX_SLOTS } from '../../../src/tools/emulator/units.js';
import { mediumOptions, mediumText } from './shared.js';

export default defineVerb({
  command: 'attach <name> [image]',
  describe: 'Add a unit to the emulated machine',
  positionals: {
    name: { type: 'string', demandOption: true, describe: 'The unit becomes emu:NAME' },
    image: {
      type: 'string',
      value: 'FILE',
      describe: 'Used in place; else a blank medium, or an empty CD drive',
    },
  },
  options: {
    type: {
      choices: [
        'disk',
        'sata-disk',
        'cdrom',
        'legacy-cdrom',
        'mo',
        'worm',
        'tape',
        'changer',
        'enclosure',
      ],
      demandOption: true,
      requiresArg: true,
      describe: 'The kind of drive',
    },
    ...mediumOptions,
    protection: integerOption(
      'protection',
      "A disk's type of protection information; else 0, none",
      0,
      3,
    ),
    'physical-block-size': integerOption(
      'physical-block-size',
      "A disk's physical block, in bytes; else its block size",
      512,
      65536,
    ),
    alua: { type: 'boolean', describe: 'Give a disk two target port groups' },
    slots: integerOption(
      'slots',
      "A changer's storage slots, else 8; or an enclosure's, else 12",
      1,
      MAX_SLOTS,
    ),
    cartridges: {
      choices: ['mo', 'tape'],
      requiresArg: true,
      describe: 'What a changer holds, and so its kind of drive; else mo',
    },
    enclosure: valueOption(
      'enclosure',
      'The shelf that a disk or second controller goes in',
      'a name',
      String,
      'UNIT',
    ),
    slot: integerOption('slot', "The disk's slot in it; else the first empty one", 0, MAX_SLOTS),
    id: integerOption('id', 'The SCSI ID; else a free one', 0, 6),
    lun: integerOption('lun', 'The LUN; else a free one', 0, 7),
    vendor: valueOption('vendor', 'For INQUIRY: up to 8 characters', 'text', String),
    product: valueOption('product', 'For INQUIRY: up to 16 characters', 'text', String),
  },
  examples: [
    ['scsi emu attach old --type disk backup.img', 'Read an image as emu:old'],
    ['scsi emu attach big --type disk --size 4t --block-size 4096', 'Make a blank, sparse disk'],
    ['scsi emu attach album --type cdrom album.cue', 'Add a CD drive with a disc in it'],
    ['scsi emu attach lto --type tape --size 100m', 'Add a tape drive with a short, blank tape'],
    ['scsi emu attach shelf --type enclosure', 'Add a shelf with two disks in it'],
  ],
  async run({
    name,
    type,
    image,
    writable,
    size,
    slots,
    cartridges,
    enclosure,
    slot,
    id,
    lun,
    vendor,
    product,
    protection,
    alua,
    'block-size': blockSize,
    'physical-block-size': physicalBlockSize,
  }) {
    const unit = await attachUnit(name, {
      type,
      image,
      writable,
      size,
      blockSize,
      protection,
      physicalBlockSize,
      alua,
      slots,
      cartridges,
      enclosure,
      slot,
      id,
      lun,
      vendor,
      product,
    });
    const parts: Record<string, string> = {
      changer: `its drive ${unit.device}-drive`,
      enclosure: `its disks from ${unit.device}-disk0 on`,
      'enclosure-controller': `the slots of ${enclosure}`,
    };
    const contents = parts[unit.type] ?? mediumText(unit);
    return done(
      `Attached ${unit.device} at ID ${unit.id}, LUN ${unit.lun}, with ${contents}.`,
      unit,
    );
  },
});
