import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { errorCode } from '../protocol/errors.js';

/** Stands for the start time of a process that exists but cannot be inspected. */
const UNKNOWN = 'unknown';

const hasProc = existsSync('/proc/self/stat');
let ownStart: string | undefined;
let bootId: string | undefined;

/** With its pid, this names the process for ever: a pid alone is reused. */
export function ownStartTime(): string {
  ownStart ??= startTime(process.pid) ?? UNKNOWN;
  return ownStart;
}

export function isRunning(pid: number, started: string): boolean {
  const actual = pid === process.pid ? ownStartTime() : startTime(pid);
  return actual !== undefined && (actual === started || [actual, started].includes(UNKNOWN));
}

/** Letters and digits, or undefined for a process that is gone or is a zombie. */
function startTime(pid: number): string | undefined {
  const [state, started] = (hasProc ? fromProc(pid) : fromPs(pid)) ?? [];
  if (!state || !started) return exists(pid) ? UNKNOWN : undefined;
  return /^[ZX]/.test(state) ? undefined : started.replace(/[^0-9A-Za-z]/g, '');
}

function fromProc(pid: number): [string | undefined, string] | undefined {
  const stat = readIfPossible(`/proc/${pid}/stat`);
  if (!stat) return undefined;
  // The name before these fields may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  // The time counts from boot, so it needs to say which one.
  bootId ??= readIfPossible('/proc/sys/kernel/random/boot_id').slice(0, 8);
  return [fields[0], `${bootId}t${fields[19]}`];
}

function fromPs(pid: number): [string | undefined, string] {
  const { stdout } = spawnSync('/bin/ps', ['-o', 'stat=', '-o', 'lstart=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  const [state, ...date] = (stdout ?? '').trim().split(/\s+/);
  return [state, date.join('')];
}

function readIfPossible(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
