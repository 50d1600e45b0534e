import { device } from '../../../src/cli/options.js';
import { defineVerb, type Verb } from '../../../src/cli/verb.js';
import { type SlotStep, stepCartridge } from '../../../src/tools/changer/moves.js';
import { afterDevice, argument, movesReport, parseNumber } from './text.js';

function stepVerb(step: SlotStep, slot: string): Verb {
  return defineVerb({
    command: `${step} [device] [drive]`,
    describe: `Unload a drive, and load ${slot}`,
    positionals: { device, drive: argument('Drives count from 0; else 0') },
    examples: [[`scsi changer ${step} emu:changer`, `Load ${slot} into drive 0`]],
    async run(args, session) {
      const [name, driveWord = '0'] = afterDevice(args.device, args.drive);
      const drive = parseNumber('drive', driveWord);
      const changer = await session.open(name);
      const moves = await stepCartridge(changer, step, { drive });
      const report = movesReport(changer.name, moves);
      if (moves.length > 0) return report;
      return { ...report, text: () => `Drive ${drive} already holds the cartridge of ${slot}.` };
    },
  });
}

export default [
  stepVerb('first', 'the first slot'),
  stepVerb('next', 'the next full slot'),
  stepVerb('previous', 'the previous full slot'),
  stepVerb('last', 'the last storage slot'),
];
