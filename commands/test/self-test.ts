import { device } from '../../src/cli/options.js';
import { done, type Report } from '../../src/cli/output.js';
import { withProgress } from '../../src/cli/progress.js';
import { defineVerb } from '../../src/cli/verb.js';
import { ScsiError, UsageError } from '../../src/protocol/errors.js';
import {
  abortSelfTest,
  type SelfTestKind,
  type SelfTestStatus,
  selfTest,
  selfTestKinds,
  selfTestStatus,
} from '../../src/tools/self-test/index.js';

const exitStatuses = { passed: 0, running: 0, failed: 36, aborted: 11, none: 99, unknown: 99 };

export default defineVerb({
  command: 'self-test [kind] [device]',
  describe: 'Start a self-test and follow it; exits 36 if it fails',
  positionals: {
    kind: {
      type: 'string',
      suggest: selfTestKinds,
      describe: 'short (unless given), extended or default',
    },
    device,
  },
  options: {
    wait: {
      type: 'boolean',
      negatable: true,
      describe: 'Follow the test to its end; --no-wait only starts it',
    },
    status: { type: 'boolean', describe: 'Show the running test, or else the last one' },
    abort: { type: 'boolean', describe: 'End the running test' },
  },
  trial: 'DEVICE --no-wait',
  examples: [
    ['scsi self-test emu:disk', 'Run the short test'],
    ['scsi self-test extended emu:disk --no-wait', 'Start the long one, and return'],
    ['scsi self-test emu:disk --status', 'How far has it got?'],
  ],
  async run(args, session) {
    const { kind, name } = sortWords([args.kind, args.device]);
    if ([args.status, args.abort, kind || args.wait !== undefined].filter(Boolean).length > 1) {
      throw new UsageError('give only one of --status, --abort and a test to start');
    }
    const unit = await session.open(name);
    if (args.status) return report(unit.name, await selfTestStatus(unit));
    if (args.abort) {
      const aborted = await abortSelfTest(unit);
      const outcome = aborted ? 'the self-test was aborted' : 'no self-test is running';
      return done(`${unit.name}: ${outcome}`, { device: unit.name, aborted });
    }
    const signal = kind === 'default' ? undefined : session.signal;
    const status = await withProgress((line) =>
      selfTest(unit, {
        kind,
        wait: args.wait,
        signal,
        onProgress: (part) =>
          part === undefined
            ? line.show('Testing')
            : line.bar('Testing', part * 100, 100, (rate) => `${rate.toPrecision(2)}%`),
      }),
    ).catch(async (error: unknown) => {
      if (!signal?.aborted || (await selfTestStatus(unit)).state !== 'running') throw error;
      throw new ScsiError('EINTR', 'interrupted; the self-test is still running', {
        hint: `See it with \`scsi self-test ${unit.name} --status\`, or end it with --abort.`,
      });
    });
    return report(unit.name, status);
  },
});

/** Either word may be left out or come first. A lone word is the device if it could name one. */
function sortWords(given: (string | undefined)[]): { kind?: SelfTestKind; name?: string } {
  const words = given.filter((word) => word !== undefined);
  const kind = selfTestKinds.find((each) => words.includes(each));
  if (kind) return { kind, name: words[1 - words.indexOf(kind)] };
  const stray = words.find((word) => !/[/:]/.test(word)) ?? words[1];
  if (stray === undefined) return { name: words[0] };
  throw new UsageError(`a self-test is one of ${selfTestKinds.join(', ')}, not "${stray}"`, {
    hint: 'Give a kind and a device, as in `scsi self-test extended /dev/sg1`.',
  });
}

function report(device: string, status: SelfTestStatus): Report {
  const { state, description, progress } = status;
  const part = progress === undefined ? '' : `, ${Math.floor(progress * 100)}% done`;
  return {
    ...done(`${device}: ${description}${part}`, { device, ...status }),
    exitStatus: exitStatuses[state],
  };
}
