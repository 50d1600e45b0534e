import { createReadStream } from 'node:fs';
import { fileError } from '../files/file-error.js';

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
