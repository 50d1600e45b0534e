// The file that a step repeats over.
import { open, stat } from 'node:fs/promises';
import { fileError } from '../../files/file-error.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import type { ToolFile } from './model.js';
import { most } from './scope.js';

export interface Input {
  readonly size: number;
  read(at: number, length: number): Promise<Uint8Array>;
  close(): Promise<void>;
}

/** The most that the input may hold; undefined if the file takes none. */
export function inputLimit({ steps }: ToolFile): number | undefined {
  const limits = steps.flatMap(({ repeat }) => (repeat?.data ? most(repeat.to) : []));
  return limits.length > 0 ? Math.min(...limits) : undefined;
}

/** It takes no pipe: half an upload can ruin a device, so the size is checked before the first piece. */
export async function openInput(
  file: ToolFile,
  path: string | undefined,
): Promise<Input | undefined> {
  const limit = inputLimit(file);
  if ((limit === undefined) !== (path === undefined)) {
    throw new UsageError(`${file.name} ${limit ? 'needs an' : 'takes no'} input file`);
  }
  if (limit === undefined || path === undefined) return undefined;
  const fail = (error: unknown): never => {
    throw fileError(error, `read ${path}`);
  };
  const found = path === '-' ? undefined : await stat(path).catch(fail);
  if (!found?.isFile())
    throw new UsageError(`the input must be a regular file, and ${path} is not`);
  const { size } = found;
  if (size === 0 || size > limit) {
    throw new UsageError(`${path} has ${size} bytes, but ${file.name} takes 1 to ${limit}`);
  }
  const handle = await open(path).catch(fail);
  return {
    size,
    async read(at, length) {
      const piece = new Uint8Array(length);
      const { bytesRead } = await handle.read(piece, 0, length, at).catch(fail);
      if (bytesRead < length) throw new ScsiError('EIO', `${path} shrank while it was being sent`);
      return piece;
    },
    close: () => handle.close(),
  };
}
