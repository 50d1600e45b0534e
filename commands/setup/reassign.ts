import { namedDevice } from '../../src/cli/options.js';
import { done, type Report } from '../../src/cli/output.js';
import { runTogether } from '../../src/cli/several-run.js';
import { defineVerb } from '../../src/cli/verb.js';
import { type ReassignResult, reassign } from '../../src/tools/surface/reassign.js';
import { blockCount } from '../copy/shared.js';
import { askAbout, chosenRanges, rangeOptions, rangesText } from './ranges.js';

const MEDIUM_ERROR = 3;

export default defineVerb({
  command: 'reassign <device..>',
  describe: 'Replace bad blocks with spare ones; their data may be lost',
  positionals: { device: { ...namedDevice, array: true } },
  options: rangeOptions,
  trial: 'DEVICE --lba 100 --dry-run',
  examples: [
    ['scsi reassign emu:disk --lba 4660', 'Ask, and replace one block'],
    ['scsi reassign emu:disk --range 7,100-103 --dry-run', 'Show what would be sent'],
  ],
  run(args, session) {
    const ranges = chosenRanges(args);
    return runTogether(
      args,
      session,
      async (unit, _, ready) =>
        report(
          unit.name,
          await reassign(unit, { ranges, confirm: ({ commands }) => ready(commands) }),
        ),
      askAbout('reassigning', ranges, args.yes),
      { otherLuns: false },
    );
  },
});

function report(device: string, result: ReassignResult): Report {
  const { count, grownBefore, grownAfter, badBlocks } = result;
  const parts = [
    `${device}: the drive accepted the reassignment of ${blockCount(count)}`,
    badBlocks.length > 0 ? `still unreadable: ${rangesText(badBlocks)}` : 'each can be read',
    grownBefore !== undefined &&
      grownAfter !== undefined &&
      `grown defects: ${grownBefore} before, ${grownAfter} now`,
  ];
  return {
    ...done(parts.filter(Boolean).join('; '), { device, ...result }),
    exitStatus: badBlocks.length > 0 ? MEDIUM_ERROR : 0,
  };
}
