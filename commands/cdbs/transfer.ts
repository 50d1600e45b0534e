// What `raw` and `send` share: the data in and out, and the dry run.

import { fieldLabel } from '../../src/cli/fields-text.js';
import { readInput } from '../../src/cli/files.js';
import { input, output, secondsOption, type ValueOption } from '../../src/cli/options.js';
import type { Report } from '../../src/cli/output.js';
import type { Session } from '../../src/cli/session.js';
import { namesStdout } from '../../src/cli/stdout.js';
import { properties } from '../../src/cli/text.js';
import type { Device } from '../../src/driver/device.js';
import { MAX_TICKS, TICKS_PER_SECOND } from '../../src/driver/ioctl.js';
import { writeInPlace } from '../../src/files/output-file.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes } from '../../src/protocol/hex.js';
import type { RawPlan, RawResult } from '../../src/tools/raw/index.js';

export const transferOptions = {
  input: { ...input, describe: 'Take the data from this file, not standard input' },
  output: { ...output, describe: 'Write the reply to this file' },
  binary: {
    type: 'boolean',
    alias: 'b',
    describe: 'Write the reply to standard output as it is',
  },
  'dry-run': { type: 'boolean', describe: 'Name the command and its fields, and do not send it' },
} as const;

export function timeoutOption(describe: string): ValueOption<number> {
  return secondsOption('timeout', describe, MAX_TICKS / TICKS_PER_SECOND);
}

/** Where the reply's bytes go. `-o -` is the same as `--binary`. */
export function destination(
  args: { output?: string; binary?: boolean },
  session: Session,
): { binary: boolean; file: string | undefined } {
  const binary = args.binary || namesStdout(args.output);
  if (binary && session.json)
    throw new UsageError('binary data and --json cannot share standard output', {
      hint: 'Use -o FILE.',
    });
  return { binary, file: namesStdout(args.output) ? undefined : args.output };
}

/** Opens the file first, so that a bad path shows before the command is sent. */
export function saving<Result extends RawResult>(
  file: string | undefined,
  transfer: () => Promise<Result>,
): Promise<Result> {
  if (file === undefined) return transfer();
  return writeInPlace(file, { force: true }, async (write) => {
    const result = await transfer();
    await write(result.received);
    return result;
  });
}

export async function readData(
  device: Device,
  path: string,
  length?: number,
  skip = 0,
  mayBeEmpty = false,
): Promise<Uint8Array> {
  if (length === 0) return new Uint8Array();
  if (path === '-' && process.stdin.isTTY) {
    throw new UsageError('the command needs data to send, and standard input is a terminal', {
      hint: 'Name a file with -i FILE, or pipe the data in.',
    });
  }
  const source = path === '-' ? 'standard input' : path;
  const data = await readInput(
    path,
    Math.min(length ?? Number.POSITIVE_INFINITY, device.maxTransfer + 1),
    skip,
  );
  if (mayBeEmpty && data.length === 0) return data;
  if (data.length > device.maxTransfer) {
    throw new UsageError(
      `${source} has more than the ${device.maxTransfer} bytes that ${device.name} takes in one command`,
      {
        hint: 'Send it in parts. `scsi raw` takes the first part with -s.',
      },
    );
  }
  if (length !== undefined && data.length < length) {
    const after = skip > 0 ? ` after the ${skip} skipped` : '';
    throw new UsageError(
      `-s asks for ${length} bytes, but ${source} has only ${data.length}${after}`,
    );
  }
  return data;
}

export function planReport({
  name,
  cdb,
  effect,
  direction,
  length,
  fields,
  covers,
}: RawPlan & { covers?: string }): Report {
  return {
    json: {
      command: name,
      cdb,
      effect: effect ?? 'unknown',
      direction,
      length,
      fields,
      covers,
      sent: false,
      dryRun: true,
    },
    text: () =>
      properties({
        Command: name,
        CDB: hexBytes(cdb),
        Effect: effect ?? 'unknown',
        Covers: covers,
        Data: direction === 'none' ? 'none' : `${length || 'some'} bytes ${direction}`,
        ...Object.fromEntries(
          Object.entries(fields).map(([field, value]) => [`  ${fieldLabel(field)}`, value]),
        ),
        Sent: false,
      }),
  };
}
