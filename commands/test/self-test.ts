import { ExitStatus } from '../../src/cli/exit-status.js';
import { done, type Report } from '../../src/cli/output.js';
import { devices, looksLikeDevice, onUnits, severalOptions } from '../../src/cli/several.js';
import { partDone } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { ScsiError, UsageError } from '../../src/protocol/errors.js';
import { driveTypes } from '../../src/tools/many/types.js';
import {
  abortSelfTest,
  type SelfTestKind,
  type SelfTestStatus,
  selfTest,
  selfTestKinds,
  selfTestStatus,
} from '../../src/tools/self-test/index.js';

const exitStatuses = {
  passed: 0,
  running: 0,
  failed: ExitStatus.answeredNo,
  aborted: ExitStatus.aborted,
  none: ExitStatus.other,
  unknown: ExitStatus.other,
};

export default defineVerb({
  command: 'self-test [kind] [device..]',
  describe: 'Start a self-test and follow it; exits 36 if it fails',
  positionals: {
    kind: {
      type: 'string',
      suggest: selfTestKinds,
      describe: 'short (unless given), extended or default',
    },
    device: devices,
  },
  options: {
    wait: {
      type: 'boolean',
      negatable: true,
      describe: 'Follow the test to its end; --no-wait only starts it',
    },
    status: { type: 'boolean', describe: 'Show the running test, or else the last one' },
    abort: { type: 'boolean', describe: 'End the running test' },
    ...severalOptions,
  },
  trial: 'DEVICE --no-wait',
  examples: [
    ['scsi self-test emu:disk', 'Run the short test'],
    ['scsi self-test extended emu:disk --no-wait', 'Start the long one, and return'],
    ['scsi self-test emu:disk --status', 'How far has it got?'],
  ],
  async run(args, session) {
    const { kind, names } = sortWords([args.kind, args.device].flat());
    if ([args.status, args.abort, kind || args.wait !== undefined].filter(Boolean).length > 1) {
      throw new UsageError('give only one of --status, --abort and a test to start');
    }
    const signal = args.status || args.abort || kind === 'default' ? undefined : session.signal;
    return onUnits(
      { ...args, device: names },
      session,
      async (unit, progress) => {
        if (args.status) return report(unit.name, await selfTestStatus(unit));
        if (args.abort) {
          const aborted = await abortSelfTest(unit);
          const outcome = aborted ? 'the self-test was aborted' : 'no self-test is running';
          return done(`${unit.name}: ${outcome}`, { device: unit.name, aborted });
        }
        const status = await progress((line) =>
          selfTest(unit, {
            kind,
            wait: args.wait,
            signal,
            onProgress: (part) => line.fraction('Testing', part),
          }),
        ).catch(async (error: unknown) => {
          if (!signal?.aborted || (await selfTestStatus(unit)).state !== 'running') throw error;
          throw new ScsiError('EINTR', 'interrupted; the self-test is still running', {
            hint: `See it with \`scsi self-test ${unit.name} --status\`, or end it with --abort.`,
          });
        });
        return report(unit.name, status);
      },
      { types: driveTypes, signal },
    );
  },
});

/** The kind may be left out, or come anywhere among the devices. */
function sortWords(given: (string | undefined)[]): { kind?: SelfTestKind; names: string[] } {
  const words = given.filter((word) => word !== undefined);
  const kind = selfTestKinds.find((each) => words.includes(each));
  if (kind) return { kind, names: words.toSpliced(words.indexOf(kind), 1) };
  const stray = words.find((word) => !looksLikeDevice(word));
  if (stray === undefined) return { names: words };
  throw new UsageError(`a self-test is one of ${selfTestKinds.join(', ')}, not "${stray}"`, {
    hint: 'Give a kind and a device, as in `scsi self-test extended /dev/sg1`.',
  });
}

function report(device: string, status: SelfTestStatus): Report {
  const { state, description, progress } = status;
  return {
    ...done(`${device}: ${description}${partDone(progress)}`, { device, ...status }),
    exitStatus: exitStatuses[state],
  };
}
