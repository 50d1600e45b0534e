import { createReadStream, statSync } from 'node:fs';
import { fileError } from '../files/file-error.js';

/** The first `limit` bytes of a file or, for `-`, of standard input, after `skip` bytes. */
export async function readInput(path: string, limit: number, skip = 0): Promise<Uint8Array> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    // A pipe cannot seek, so its bytes are read and dropped.
    const stats = skip > 0 && path !== '-' ? statSync(path) : undefined;
    const start = stats?.isFile() || stats?.isBlockDevice() ? skip : undefined;
    let toDrop = skip - (start ?? 0);
    for await (const read of path === '-' ? process.stdin : createReadStream(path, { start })) {
      const chunk = read.subarray(toDrop);
      toDrop -= read.length - chunk.length;
      if (chunk.length === 0) continue;
      chunks.push(chunk);
      length += chunk.length;
      if (length >= limit) break;
    }
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
  return Buffer.concat(chunks).subarray(0, limit);
}
