// Standard input and output as the ends of a copy.
import { fstatSync } from 'node:fs';
import { isatty } from 'node:tty';
import type { Sink } from '../files/output-file.js';
import { UsageError } from '../protocol/errors.js';
import type { Input } from '../tools/copy/source.js';
import { writeOut } from './stdout.js';

export const STDIN_NAMES = ['-', '/dev/stdin', '/dev/fd/0', '/proc/self/fd/0'];
const EXIT_POLL_MS = 100;

export function standardInput(): Input {
  if (isatty(0)) {
    throw new UsageError('there is no data to write: standard input is a terminal', {
      hint: 'Name a file with -i, or pipe the data in and add --yes.',
    });
  }
  const stdin = fstatSync(0);
  return stdin.isFIFO() || stdin.isSocket() ? process.stdin : 0;
}

export function checkStdout(json: boolean): void {
  if (json) {
    throw new UsageError('--json and the data cannot both go to stdout', {
      hint: 'Name a file with -o.',
    });
  }
  if (process.stdout.isTTY) {
    throw new UsageError('stdout is a terminal, which is no place for binary data', {
      hint: 'Name a file with -o, or pipe the data into `od -A x -t x1z`.',
    });
  }
}

export function stdoutSink(signal: AbortSignal): Sink {
  // A write to a full pipe cannot be cancelled, so exit once the failure has been reported.
  signal.addEventListener('abort', () => {
    setInterval(() => process.exitCode && process.exit(), EXIT_POLL_MS).unref();
  });
  return async (data) => {
    await writeOut(data);
    // The emulator answers without a turn of the event loop, which a signal needs.
    await new Promise(setImmediate);
  };
}
