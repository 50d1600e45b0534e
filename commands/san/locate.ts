import { device, integerOption } from '../../src/cli/options.js';
import { deviceName } from '../../src/cli/session.js';
import { printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { locate, locateSlot } from '../../src/tools/enclosure/locate.js';
import { slotLabel } from '../../src/tools/enclosure/slot-label.js';

export default defineVerb({
  command: 'locate [device]',
  describe: "Light a disk's slot in its shelf; it may be mounted",
  positionals: {
    device: { ...device, describe: 'A disk or, with --slot, a shelf; else $SCSI_DEVICE' },
  },
  options: {
    off: { type: 'boolean', describe: 'Turn the light off' },
    fault: { type: 'boolean', describe: 'The fault light, not the locate light' },
    slot: integerOption('slot', "The shelf's own number for the slot", 0, 65535),
  },
  examples: [
    ['scsi locate /dev/sdc', 'Light its slot'],
    ['scsi locate /dev/sdc --off', 'Turn that light off'],
    ['scsi locate /dev/sg5 --slot 3 --fault', 'Mark a slot whose disk is dead'],
    ['scsi locate emu:shelf-disk0', 'Light a slot of an emulated shelf'],
  ],
  async run({ device: name, slot, off, fault }, session) {
    if (slot === undefined && session.record !== undefined) {
      throw new UsageError('--record takes one device, and finding a slot asks several', {
        hint: 'Name the shelf, and give --slot.',
      });
    }
    const lit =
      slot === undefined
        ? await locate(deviceName(name), {
            off,
            fault,
            openOptions: (unit) => session.openOptions(unit),
          })
        : await locateSlot(await session.open(name), slot, { off, fault });
    const state = (on: boolean): string => (on ? 'on' : 'off');
    const text = `Slot ${slotLabel(lit.slot, lit.slotName)} of ${lit.enclosure}: locate light ${state(lit.locate)}, fault light ${state(lit.fault)}.`;
    return { json: lit, text: () => printable(text) };
  },
});
