import { namedDevice } from '../../src/cli/options.js';
import { done, type Report } from '../../src/cli/output.js';
import { runTogether } from '../../src/cli/several-run.js';
import { defineVerb } from '../../src/cli/verb.js';
import { type UnmapResult, unmapBlocks } from '../../src/tools/surface/unmap.js';
import { blockCount } from '../copy/shared.js';
import { askAbout, chosenRanges, rangeOptions } from './ranges.js';

const CHECK_FAILED = 36;

export default defineVerb({
  command: 'unmap <device..>',
  describe: 'Discard blocks of an SSD or a thin disk, destroying their data',
  positionals: { device: { ...namedDevice, array: true } },
  options: rangeOptions,
  trial: 'DEVICE --lba 0 --dry-run',
  examples: [
    ['scsi unmap emu:disk --lba 2048 --count 4096', 'Ask, and discard 4096 blocks'],
    ['scsi unmap emu:disk --range 0-end --dry-run', 'Show what would discard them all'],
  ],
  run(args, session) {
    const ranges = chosenRanges(args);
    return runTogether(
      args,
      session,
      async (unit, progress, ready) => {
        const stop = new AbortController();
        const size = unit.capacity?.blockSize ?? 1;
        const result = await progress((line) =>
          unmapBlocks(unit, {
            ranges,
            signal: stop.signal,
            async confirm({ commands }) {
              await ready(commands);
              // Not before, so that Ctrl-C at the question simply ends the process.
              const { signal } = session;
              signal.addEventListener('abort', () => stop.abort(signal.reason));
            },
            onProgress: ({ done, total }) => line.bar('Unmapping', done * size, total * size),
          }),
        );
        return report(unit.name, result);
      },
      askAbout('unmapping', ranges, args.yes),
      { otherLuns: false },
    );
  },
});

function report(device: string, result: UnmapResult): Report {
  const { count, promisesZeros, sampled, sampledZero } = result;
  const kept = sampledZero < sampled;
  const why = promisesZeros
    ? 'so the drive kept some, as it may for part of a granule'
    : 'as this drive promises no zeros';
  const outcome = `the drive accepted the unmapping of ${blockCount(count)}; ${sampledZero} of ${sampled} read back are zeros`;
  return {
    ...done(`${device}: ${outcome}${kept ? `, ${why}` : ''}`, { device, ...result }),
    exitStatus: kept && promisesZeros ? CHECK_FAILED : 0,
  };
}
