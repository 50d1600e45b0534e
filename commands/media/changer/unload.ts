import { device, integerOption } from '../../../src/cli/options.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { UsageError } from '../../../src/protocol/errors.js';
import { unloadCartridge } from '../../../src/tools/changer/moves.js';
import { afterDevice, argument, invert, movesReport, parseNumber } from './text.js';

export default defineVerb({
  command: 'unload [device] [slot] [drive-number]',
  describe: "Put a drive's cartridge back in a slot",
  positionals: {
    device,
    slot: argument('Slots count from 1; else the one that it came from'),
    'drive-number': argument('Drives count from 0; else 0'),
  },
  options: { drive: integerOption('drive', 'The drive, when no slot is named', 0, 0xffff), invert },
  trial: 'DEVICE 1',
  examples: [
    ['scsi changer unload emu:changer', 'From drive 0 to the slot that it came from'],
    ['scsi changer unload /dev/sg4 7 1', 'From drive 1 to slot 7'],
    ['scsi changer unload /dev/sg4 --drive 1', 'From drive 1 to the slot that it came from'],
  ],
  async run(args, session) {
    const [name, slotWord, driveWord] = afterDevice(args.device, args.slot, args['drive-number']);
    if (driveWord !== undefined && args.drive !== undefined) {
      throw new UsageError('the drive was given twice: as an argument, and with --drive');
    }
    const slot = slotWord === undefined ? undefined : parseNumber('slot', slotWord);
    const drive = driveWord === undefined ? args.drive : parseNumber('drive', driveWord);
    const changer = await session.open(name);
    const move = await unloadCartridge(changer, { slot, drive, invert: args.invert });
    return movesReport(changer.name, [move]);
  },
});
