import { getSystemErrorMap } from 'node:util';
import { ScsiError } from '../protocol/errors.js';

const NO_ROOM = 'Free some space, or write somewhere else.';

const hints: Record<string, string> = {
  ENOSPC: NO_ROOM,
  EDQUOT: NO_ROOM,
  EFBIG: 'Raise `ulimit -f`, or write to a file system that holds larger files.',
  EROFS: 'Write somewhere else.',
  EACCES: 'Check the permissions of the file and of its folders.',
  ENOENT: 'Check the name, and that its folder exists.',
  ENOTDIR: 'Check the name: part of it is a file, not a folder.',
  EISDIR: 'Name a file, not a folder.',
};

/** Words a failed file operation for people. Other errors pass through. */
export function fileError(error: unknown, act: string): unknown {
  const { errno } = error as NodeJS.ErrnoException;
  const [code, meaning] = getSystemErrorMap().get(errno ?? 0) ?? [];
  if (!code) return error;
  return new ScsiError(code, `cannot ${act}: ${meaning}`, { hint: hints[code], cause: error });
}
