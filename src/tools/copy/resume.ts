// Decides where a cut-off copy goes on, and that it is this copy at all.
import { open } from 'node:fs/promises';
import type { Device } from '../../driver/device.js';
import { fileError } from '../../files/file-error.js';
import { UsageError } from '../../protocol/errors.js';
import { type BadRun, isUnreadable, runsBefore } from './bad-blocks.js';
import { launch } from './chunks.js';
import { type CopyExtent, lbaAt } from './extent.js';
import { loadRecord, recordPath } from './resume-record.js';

/** How far a copy has got: its bytes, and the bad blocks among them. */
export interface Tally {
  done: number;
  readonly bad: BadRun[];
}

const SAMPLES = 16;
const SAMPLE_BLOCKS = 32;
const START_AGAIN = 'Choose another name, or start again with --force in place of --resume.';

export async function findResumePoint(
  device: Device,
  extent: CopyExtent,
  { path, size, unit }: { path: string; size: number; unit: string },
): Promise<Tally> {
  const refuse = (reason: string, hint = START_AGAIN): never => {
    throw new UsageError(`cannot resume ${path}: ${reason}`, { hint });
  };
  const { lba, blockSize, bytes } = extent;
  const record = await loadRecord(recordPath(path));
  if (!record) return refuse(`there is no ${recordPath(path)}, so it is finished or another file`);
  if (record.unit !== unit || record.blockSize !== blockSize) {
    refuse(`it is a copy of another device (${record.unit}) than ${device.name} (${unit})`);
  }
  if (record.lba !== lba || record.count * blockSize !== bytes) {
    refuse(
      'it is a copy of another range of blocks',
      `Give --lba ${record.lba} --count ${record.count} to continue it.`,
    );
  }
  if (size > bytes) refuse('it is longer than the whole copy, so it is another file');

  const done = Math.min(record.done, Math.floor(size / blockSize)) * blockSize;
  const bad = runsBefore(record.bad, lbaAt(extent, done));
  // After a power cut, what lies past `done` may be anything. It counts only if it is all there is.
  const differs = await sampleDiffers(device, extent, path, { done: done || size, bad }).catch(
    (error) => Promise.reject(fileError(error, `read ${path}`)),
  );
  if (differs) refuse(`it differs from ${device.name}, so the file or the medium has changed`);
  return { done, bad };
}

/** Compares places spread from the first block to the last, apart from those that are bad. */
async function sampleDiffers(
  device: Device,
  extent: CopyExtent,
  path: string,
  { done, bad }: Tally,
): Promise<boolean> {
  const { blockSize } = extent;
  const blocks = Math.ceil(done / blockSize);
  const count = Math.min(SAMPLE_BLOCKS, blocks);
  const starts = Array.from({ length: SAMPLES }, (_, index) =>
    Math.floor(((blocks - count) * index) / (SAMPLES - 1)),
  );
  const file = await open(path);
  try {
    for (const start of new Set(starts)) {
      const offset = start * blockSize;
      const first = lbaAt(extent, offset);
      if (bad.some((run) => run.lba < first + BigInt(count) && first - run.lba < run.count))
        continue;
      const data = Buffer.alloc(count * blockSize);
      const failure = await launch(device, 'read', extent, { offset, data }).outcome;
      if (failure && isUnreadable(failure.error)) continue;
      if (failure) throw failure.error;
      const { buffer, bytesRead } = await file.read(Buffer.alloc(data.length), {
        position: offset,
      });
      if (data.compare(buffer, 0, bytesRead, 0, bytesRead) !== 0) return true;
    }
    return false;
  } finally {
    await file.close();
  }
}
