// Output that never costs the user a file, and never leaves half of one under its final name.
import { randomBytes } from 'node:crypto';
import type { Stats } from 'node:fs';
import * as fs from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { fileError } from './file-error.js';
import { refuseSgNode } from './sg-node.js';

/** Resolves once the data has been taken, so a slow reader slows the job. */
export type Sink = (data: Uint8Array) => Promise<void>;

export interface OutputOptions {
  /** Overwrite a file or a block device. */
  force?: boolean;
  signal?: AbortSignal;
}

type OutputJob<Result> = (write: Sink) => Promise<Result>;

const { O_CREAT, O_NONBLOCK, O_WRONLY } = fs.constants;
const NO_HARD_LINKS = ['EPERM', 'ENOTSUP', 'ENOSYS'];
const READER_POLL_MS = 50;

/**
 * A file takes its name only when `job` has succeeded. A device, a FIFO or a symlink is written in
 * place. A bad path shows before the job starts.
 */
export async function writeOutput<Result>(
  output: string | Sink,
  options: OutputOptions,
  job: OutputJob<Result>,
): Promise<Result> {
  if (typeof output !== 'string') return job(output);
  const entry = await checkOutput(output, options);
  return (!entry || entry.isFile() ? writeBeside : writeInPlace)(output, options, job);
}

/** @internal Runs a job that writes to a path. A block device gets the care that `write` takes. */
export async function guardingDisk<Result>(
  path: string,
  target: Stats | undefined,
  job: () => Promise<Result>,
): Promise<Result> {
  if (!target?.isBlockDevice() || process.platform !== 'linux') return job();
  return (await import('../linux/output-disk.js')).writingTo(path, job);
}

/** @internal Refuses now what `writeOutput` would refuse later. Gives what is at the path. */
export async function checkOutput(
  path: string,
  { force }: OutputOptions,
): Promise<Stats | undefined> {
  if (path === '') throw new ScsiError('ENOENT', 'the name of the output is empty');
  const entry = await fs.lstat(path).catch(unlessAbsent(path));
  const target = await fs.stat(path).catch(unlessAbsent(path));
  if (target?.isDirectory()) throw new ScsiError('EISDIR', `cannot write ${path}: it is a folder`);
  if (!force && (entry?.isFile() || (target && holdsData(target)))) throw exists(path);
  return entry;
}

/** For `catch`: words a failed file operation for people. Other errors pass through. */
export function cannotWrite(path: string): (error: unknown) => never {
  return (error) => {
    throw fileError(error, `write ${path}`);
  };
}

async function writeBeside<Result>(
  path: string,
  { force, signal }: OutputOptions,
  job: OutputJob<Result>,
): Promise<Result> {
  const fail = cannotWrite(path);
  if (path.endsWith('/')) throw new ScsiError('EISDIR', `cannot write ${path}: it names a folder`);
  const draft = `${dirname(path)}/.scsi-${randomBytes(6).toString('hex')}.part`;
  const replaced = await fs.stat(path).catch(unlessAbsent(path));
  // A private file stays private.
  const file = await fs.open(draft, 'wx', replaced && replaced.mode & 0o777).catch(fail);
  try {
    const result = await job(sink(file, path, signal));
    await file.sync().catch(fail);
    signal?.throwIfAborted();
    await (force ? fs.rename(draft, path) : claim(draft, path)).catch(fail);
    return result;
  } finally {
    await fs.rm(draft, { force: true });
    await file.close();
  }
}

/** Unlike a rename, this fails if someone has made the file meanwhile. */
async function claim(draft: string, path: string): Promise<void> {
  try {
    await fs.link(draft, path).catch(async (error) => {
      if (!NO_HARD_LINKS.includes(errorCode(error) ?? '')) throw error;
      await fs.writeFile(path, '', { flag: 'wx' });
      await fs.rename(draft, path);
    });
  } catch (error) {
    throw errorCode(error) === 'EEXIST' ? exists(path) : error;
  }
}

/** @internal Never replaces what is at the path, and changes it only once the job has data. */
export async function writeInPlace<Result>(
  path: string,
  options: OutputOptions,
  job: OutputJob<Result>,
): Promise<Result> {
  const before = await fs.stat(path).catch(unlessAbsent(path));
  if (before) refuseSgNode(path, before);
  return guardingDisk(path, before, () => writeThrough(path, before, options, job));
}

async function writeThrough<Result>(
  path: string,
  before: Stats | undefined,
  { force, signal }: OutputOptions,
  job: OutputJob<Result>,
): Promise<Result> {
  const fail = cannotWrite(path);
  const file = await (before?.isFIFO()
    ? openFifo(path, signal)
    : fs.open(path, O_WRONLY | O_CREAT)
  ).catch(fail);
  let begun = false;
  try {
    const opened = await file.stat();
    if (!force && holdsData(opened)) throw exists(path);
    const write = sink(file, path, signal);
    const empty = async (): Promise<void> => {
      if (opened.isFile()) await file.truncate().catch(fail);
      begun = true;
    };
    try {
      // What a link leads to is kept until there is something to put in its place.
      const result = await job(async (data) => {
        if (!begun) await empty();
        await write(data);
      });
      if (!begun) await empty();
      if (opened.isFile() || opened.isBlockDevice()) await file.sync().catch(fail);
      return result;
    } catch (error) {
      if (!before) await fs.rm(await fs.realpath(path));
      else if (begun) await empty();
      throw error;
    }
  } finally {
    await file.close();
  }
}

/** A call that blocked on a FIFO could not be interrupted, so none does. */
async function openFifo(path: string, signal?: AbortSignal): Promise<fs.FileHandle> {
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await fs.open(path, O_WRONLY | O_NONBLOCK);
    } catch (error) {
      if (errorCode(error) !== 'ENXIO') throw error;
      await sleep(READER_POLL_MS);
    }
  }
}

function sink(file: fs.FileHandle, path: string, signal?: AbortSignal): Sink {
  return async (data) => {
    for (let at = 0; at < data.length; ) {
      signal?.throwIfAborted();
      try {
        at += (await file.write(data, at)).bytesWritten;
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') cannotWrite(path)(error);
        await sleep(1);
      }
    }
  };
}

function holdsData(target: Stats): boolean {
  return target.isBlockDevice() || (target.isFile() && target.size > 0);
}

function unlessAbsent(path: string): (error: unknown) => undefined {
  return (error) => (errorCode(error) === 'ENOENT' ? undefined : cannotWrite(path)(error));
}

function exists(path: string): ScsiError {
  return new ScsiError('EEXIST', `${path} already exists`, {
    hint: 'Choose another name, or overwrite it with --force.',
  });
}
