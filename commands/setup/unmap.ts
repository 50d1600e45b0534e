import { ExitStatus } from '../../src/cli/exit-status.js';
import { lateSignal } from '../../src/cli/late-signal.js';
import { done, type Report } from '../../src/cli/output.js';
import { namedDevices } from '../../src/cli/several.js';
import { runTogether } from '../../src/cli/together.js';
import { defineVerb } from '../../src/cli/verb.js';
import { counted } from '../../src/tools/shared/counted.js';
import { type UnmapResult, unmapBlocks } from '../../src/tools/surface/unmap.js';
import { chosenRanges, rangeOptions, rangesText } from './ranges.js';

export default defineVerb({
  command: 'unmap <device..>',
  describe: 'Discard blocks of an SSD or a thin disk, destroying their data',
  positionals: { device: namedDevices },
  options: rangeOptions,
  trial: 'DEVICE --lba 0 --dry-run',
  examples: [
    ['scsi unmap emu:disk --lba 2048 --count 4096', 'Ask, and discard 4096 blocks'],
    ['scsi unmap emu:disk --range 0-end --dry-run', 'Show what would discard them all'],
  ],
  run(args, session) {
    const ranges = chosenRanges(args);
    const act = `unmapping blocks ${rangesText(ranges)}`;
    return runTogether(args, session, { act, otherLuns: false }, async (unit, progress, ready) => {
      const stop = lateSignal(session);
      const size = unit.capacity?.blockSize ?? 1;
      const result = await progress((line) =>
        unmapBlocks(unit, {
          ranges,
          signal: stop.signal,
          async confirm({ commands }) {
            await ready(commands);
            stop.arm();
          },
          onProgress: ({ done, total }) => line.bar('Unmapping', done * size, total * size),
        }),
      );
      return report(unit.name, result);
    });
  },
});

function report(device: string, result: UnmapResult): Report {
  const { count, promisesZeros, sampled, sampledZero } = result;
  const kept = sampledZero < sampled;
  const why = promisesZeros
    ? 'so the drive kept some, as it may for part of a granule'
    : 'as this drive promises no zeros';
  const outcome = `the drive accepted the unmapping of ${counted(count, 'block')}; ${sampledZero} of ${sampled} read back are zeros`;
  return {
    ...done(`${device}: ${outcome}${kept ? `, ${why}` : ''}`, { device, ...result }),
    exitStatus: kept && promisesZeros ? ExitStatus.answeredNo : 0,
  };
}
