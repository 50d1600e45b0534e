import { createReadStream } from 'node:fs';
import { constants, type FileHandle, open, rm } from 'node:fs/promises';
import { fileError } from '../files/file-error.js';
import { errorCode } from '../protocol/errors.js';

/** The first `limit` bytes of a file or, for `-`, of standard input. */
export async function readInput(path: string, limit: number): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      length += chunk.length;
      if (length >= limit) break;
    }
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
  return Buffer.concat(chunks).subarray(0, limit);
}

/**
 * Opens `path`, runs `produce`, and writes its data in place, so a device, FIFO or symlink stays
 * what it is. A bad path shows before anything is produced, and a failure changes no file.
 */
export async function writeInPlace<Result>(
  path: string,
  produce: () => Promise<Result>,
  dataOf: (result: Result) => Uint8Array,
): Promise<Result> {
  const fail = (error: unknown): never => {
    throw fileError(error, `write ${path}`);
  };
  let created = true;
  const file: FileHandle = await open(path, 'wx')
    .catch((error) => {
      if (errorCode(error) !== 'EEXIST') throw error;
      created = false;
      return open(path, constants.O_WRONLY | constants.O_CREAT);
    })
    .catch(fail);
  try {
    const result = await produce();
    const data = dataOf(result);
    await file.writeFile(data).catch(fail);
    if ((await file.stat()).isFile()) await file.truncate(data.length);
    return result;
  } catch (error) {
    if (created) await rm(path, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}
