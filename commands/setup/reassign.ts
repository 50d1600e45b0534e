import { ExitStatus } from '../../src/cli/exit-status.js';
import { done, type Report } from '../../src/cli/output.js';
import { namedDevices } from '../../src/cli/several.js';
import { runTogether } from '../../src/cli/together.js';
import { defineVerb } from '../../src/cli/verb.js';
import { counted } from '../../src/tools/shared/counted.js';
import { type ReassignResult, reassign } from '../../src/tools/surface/reassign.js';
import { chosenRanges, rangeOptions, rangesText } from './ranges.js';

export default defineVerb({
  command: 'reassign <device..>',
  describe: 'Replace bad blocks with spare ones; their data may be lost',
  positionals: { device: namedDevices },
  options: rangeOptions,
  trial: 'DEVICE --lba 100 --dry-run',
  examples: [
    ['scsi reassign emu:disk --lba 4660', 'Ask, and replace one block'],
    ['scsi reassign emu:disk --range 7,100-103 --dry-run', 'Show what would be sent'],
  ],
  run(args, session) {
    const ranges = chosenRanges(args);
    const act = `reassigning blocks ${rangesText(ranges)}`;
    return runTogether(args, session, { act, otherLuns: false }, async (unit, _, ready) =>
      report(
        unit.name,
        await reassign(unit, { ranges, confirm: ({ commands }) => ready(commands) }),
      ),
    );
  },
});

function report(device: string, result: ReassignResult): Report {
  const { count, grownBefore, grownAfter, badBlocks } = result;
  const parts = [
    `${device}: the drive accepted the reassignment of ${counted(count, 'block')}`,
    badBlocks.length > 0 ? `still unreadable: ${rangesText(badBlocks)}` : 'each can be read',
    grownBefore !== undefined &&
      grownAfter !== undefined &&
      `grown defects: ${grownBefore} before, ${grownAfter} now`,
  ];
  return {
    ...done(parts.filter(Boolean).join('; '), { device, ...result }),
    exitStatus: badBlocks.length > 0 ? ExitStatus.mediumError : 0,
  };
}
