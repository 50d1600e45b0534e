import { closeSync, mkdirSync, openSync, readdirSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { isRunning, ownStartTime } from './processes.js';

const MUTEX = 'mutex';
const MUTEX_PATIENCE_MS = 10_000;
const LOCK_NAME = /^([\w-]+)\.([1-9]\d{0,8})\.(\w+)\.\w+$/;

export interface Lock {
  readonly file: string;
  readonly subject: string;
  readonly pid: number;
}

/**
 * Locks as empty files named SUBJECT.PID.START.NONCE. The name says everything, so a lock is never
 * half written; and no name is used twice, so removing a dead owner's cannot hit a live one.
 */
export class LockFolder {
  readonly #path: string;
  #inMutex = false;

  constructor(path: string) {
    this.#path = path;
    mkdirSync(path, { recursive: true });
  }

  add(subject: string): Lock {
    const nonce = Math.floor(Math.random() * 2 ** 52).toString(36);
    const file = [subject, process.pid, ownStartTime(), nonce].join('.');
    closeSync(openSync(join(this.#path, file), 'wx'));
    return { file, subject, pid: process.pid };
  }

  remove({ file }: Lock): void {
    try {
      unlinkSync(join(this.#path, file));
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error;
    }
  }

  /** A lock on one of the subjects, other than `own`. Those of dead owners are swept away. */
  find(subjects: readonly string[], own?: Lock): Lock | undefined {
    let found: Lock | undefined;
    for (const file of readdirSync(this.#path)) {
      const [, subject = '', pid, started = ''] = LOCK_NAME.exec(file) ?? [];
      if (!subjects.includes(subject) || file === own?.file) continue;
      const lock = { file, subject, pid: Number(pid) };
      if (isRunning(lock.pid, started)) found ??= lock;
      else this.remove(lock);
    }
    return found;
  }

  /** Runs a short, synchronous step while no other process runs one. It may be nested. */
  withMutex<Result>(step: () => Result): Result {
    if (this.#inMutex) return step();
    const lock = this.#acquireMutex();
    this.#inMutex = true;
    try {
      return step();
    } finally {
      this.#inMutex = false;
      this.remove(lock);
    }
  }

  /** Each announces itself and then looks, so of two rivals at least one sees the other. */
  #acquireMutex(): Lock {
    for (let waitedMs = 0; ; ) {
      const lock = this.add(MUTEX);
      const rival = this.find([MUTEX], lock);
      if (!rival) return lock;
      this.remove(lock);
      if (waitedMs > MUTEX_PATIENCE_MS) {
        throw new ScsiError('EBUSY', `process ${rival.pid} keeps ${this.#path} locked`, {
          hint: 'If that process is stopped, continue it or end it.',
        });
      }
      const pauseMs = Math.random() * Math.min(1 + waitedMs, 50);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pauseMs);
      waitedMs += pauseMs;
    }
  }
}
