import { ExitStatus, exitStatus } from '../../src/cli/exit-status.js';
import { integerOption } from '../../src/cli/options.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { open } from '../../src/open.js';
import { TimeoutError } from '../../src/protocol/errors.js';
import { busClock } from '../../src/tools/bench/clock.js';
import { diskTypes } from '../../src/tools/many/types.js';
import { verifySurface } from '../../src/tools/surface/verify.js';
import { blockOption, lba, transferSize } from '../copy/shared.js';
import { surfaceText } from './verify-text.js';

const exitStatuses = { good: 0, warning: ExitStatus.answeredNo, failing: ExitStatus.mediumError };

export default defineVerb({
  command: 'verify [device..]',
  describe: 'Scan for bad and slow blocks, changing nothing; exits 3 if any is bad',
  positionals: { device: devices },
  options: {
    read: { type: 'boolean', describe: 'Use READ, for a unit whose VERIFY looks at nothing' },
    lba,
    count: { ...blockOption('count', 'How many blocks; else to the end'), alias: 'n' },
    'max-bad': integerOption('max-bad', 'Stop after this many bad blocks; else 10000', 1, 2 ** 24),
    'transfer-size': transferSize,
    ...severalOptions,
  },
  trial: 'DEVICE --count 64',
  examples: [
    ['scsi verify emu:disk', 'Scan the whole surface, and draw a map'],
    ['scsi verify emu:disk --read --lba 4096 --count 2048', 'Read a part of it'],
  ],
  run(args, session) {
    const { signal } = session;
    return onUnits(
      args,
      session,
      async (unit, progress) => {
        const clock = unit.name.startsWith('emu:') ? busClock() : undefined;
        // Open a second handle to trace the emulated bus, whose virtual time drives the clock.
        const listener = clock && (await open(unit.name, { trace: clock.trace }));
        const { cause, ...record } = await progress((line) =>
          verifySurface(unit, {
            ...{ read: args.read, lba: args.lba, count: args.count, signal, clock },
            ...{ maxBad: args['max-bad'], transferSize: args['transfer-size'] },
            onProgress: ({ done, total, badBlocks }) =>
              line.bar(badBlocks ? `Scanning, ${badBlocks} bad` : 'Scanning', done, total),
          }),
        ).finally(() => listener?.close());
        const { verdict } = record;
        return {
          json: record,
          text: () => surfaceText(record),
          exitStatus: verdict === 'incomplete' ? exitStatus(cause) : exitStatuses[verdict],
          abandoned: cause instanceof TimeoutError,
        };
      },
      { types: diskTypes, signal, aloneOnEmulatedBus: true },
    );
  },
});
