import { fstatSync, fsync, realpathSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { fileError } from '../files/file-error.js';
import { errorCode } from '../protocol/errors.js';

const NAMES = ['-', '/dev/stdout', '/dev/fd/1', '/proc/self/fd/1'];

let isFile: boolean | undefined;

export function namesStdout(path: string | undefined): boolean {
  return NAMES.includes(path ?? '');
}

/** Resolves once stdout has taken all of the data. Rejects with Node's `EPIPE` if its reader has gone. */
export async function writeOut(data: string | Uint8Array): Promise<void> {
  isFile ??= holdsData();
  try {
    // `process.stdout` overlooks a short write to a file, and drops what is meant for a block device.
    if (isFile) return writeFileSync(1, data);
    await new Promise<void>((resolve, reject) => {
      process.stdout.write(data, (error) => (error ? reject(error) : resolve()));
    });
  } catch (error) {
    throw errorCode(error) === 'EPIPE' ? error : fileError(error, 'write standard output');
  }
}

/** Runs a verb. If stdout is a disk, it is checked and flushed as an output file would be. */
export async function guardingStdout(job: () => Promise<void>): Promise<void> {
  const stdout = fstatSync(1);
  if (!stdout.isBlockDevice()) return job();
  const { cannotWrite, guardingDisk } = await import('../files/output-file.js');
  return guardingDisk(realpathSync('/dev/stdout'), stdout, async () => {
    await job();
    await promisify(fsync)(1).catch(cannotWrite('standard output'));
  });
}

function holdsData(): boolean {
  const stdout = fstatSync(1);
  return stdout.isFile() || stdout.isBlockDevice();
}
