import { device } from '../../../src/cli/options.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { moveCartridge } from '../../../src/tools/changer/moves.js';
import { afterDevice, argument, invert, movesReport, needed, parseNumber } from './text.js';

export default defineVerb({
  command: 'load [device] [slot] [drive]',
  describe: "Put a slot's cartridge in a drive",
  positionals: {
    device,
    slot: needed('Slots count from 1'),
    drive: argument('Drives count from 0; else 0'),
  },
  options: { invert },
  trial: 'DEVICE 1',
  examples: [['scsi changer load emu:changer 3', 'From slot 3 to drive 0']],
  async run(args, session) {
    const [name, slotWord, driveWord = '0'] = afterDevice(args.device, args.slot, args.drive);
    const [slot, drive] = [parseNumber('slot', slotWord), parseNumber('drive', driveWord)];
    const changer = await session.open(name);
    return movesReport(changer.name, [await moveCartridge(changer, slot, { drive }, args)]);
  },
});
