import { getSystemErrorMap } from 'node:util';
import { ScsiError } from '../protocol/errors.js';

/** Words a failed file operation for people. Other errors pass through. */
export function fileError(error: unknown, act: string): unknown {
  const { errno } = error as NodeJS.ErrnoException;
  const [code, meaning] = getSystemErrorMap().get(errno ?? 0) ?? [];
  return code ? new ScsiError(code, `cannot ${act}: ${meaning}`, { cause: error }) : error;
}
