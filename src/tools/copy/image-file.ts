// A copy to a regular file, which outlasts a failure so that it can be resumed.
import * as fs from 'node:fs/promises';
import type { Device } from '../../driver/device.js';
import { cannotWrite, checkOutput, type Sink } from '../../files/output-file.js';
import { errorCode, ScsiError } from '../../protocol/errors.js';
import { runsBefore } from './bad-blocks.js';
import { type CopyExtent, lbaAt } from './extent.js';
import { findResumePoint, type Tally } from './resume.js';
import { describeUnit, loadRecord, recordPath, saveRecord } from './resume-record.js';

export interface ImageOptions {
  /** Overwrite a file or a block device. */
  force?: boolean;
  /** Continue a cut-off copy to this file, or start one if there is no such file. */
  resume?: boolean;
}

const { O_CREAT, O_EXCL, O_WRONLY } = fs.constants;
const CHECKPOINT_MS = 2000;

export class ImageFile {
  #file: fs.FileHandle | undefined;
  #checkpoint: Promise<void> | undefined;
  #checkpointAt = 0;

  private constructor(
    private readonly path: string,
    private readonly extent: CopyExtent,
    private readonly unit: string,
    private readonly isNew: boolean,
    readonly tally: Tally,
  ) {}

  /** Checks everything, and changes nothing: an old file is kept until there is data for it. */
  static async prepare(
    device: Device,
    extent: CopyExtent,
    path: string,
    size: number | undefined,
    { force, resume }: ImageOptions,
  ): Promise<ImageFile> {
    const entry = await checkOutput(path, { force: force || resume }).catch(async (error) => {
      if (errorCode(error) === 'EEXIST' && (await fs.stat(recordPath(path)).catch(() => false)))
        error.hint = 'Continue that copy with --resume, or start again with --force.';
      throw error;
    });
    if (path.endsWith('/'))
      throw new ScsiError('EISDIR', `cannot write ${path}: it names a folder`);
    const unit = await describeUnit(device);
    let tally: Tally = { done: 0, bad: [] };
    if (resume && size) tally = await findResumePoint(device, extent, { path, size, unit });
    // This throws for a file of the user's that happens to have the record's name.
    else if (!force) await loadRecord(recordPath(path));
    return new ImageFile(path, extent, unit, !entry, tally);
  }

  get resumable(): boolean {
    return this.#file !== undefined || this.tally.done > 0;
  }

  /** Writes at `tally.done`, which the caller then moves on. */
  readonly write: Sink = async (data) => {
    const file = this.#file ?? (await this.#open());
    if (Date.now() >= this.#checkpointAt) await this.#startCheckpoint(file);
    try {
      for (let at = 0; at < data.length; )
        at += (await file.write(data, at, data.length - at, this.tally.done + at)).bytesWritten;
    } catch (error) {
      cannotWrite(this.path)(error);
    }
  };

  /** The record stays only if it has something to say: what is left to do, or what was bad. */
  async close(): Promise<void> {
    const { done, bad } = this.tally;
    const finished = done === this.extent.bytes;
    const file = this.#file ?? (finished ? await this.#open() : undefined);
    if (!file) return;
    try {
      await this.#checkpoint;
      if (!finished || bad.length > 0) return await this.#save(file);
      await file.datasync().catch(cannotWrite(this.path));
      await fs.rm(recordPath(this.path), { force: true });
    } finally {
      await file.close();
    }
  }

  async #open(): Promise<fs.FileHandle> {
    const fail = cannotWrite(this.path);
    const file = await fs
      .open(this.path, O_WRONLY | O_CREAT | (this.isNew ? O_EXCL : 0))
      .catch(fail);
    try {
      await this.#save();
      await file.truncate(this.tally.done).catch(fail);
    } catch (error) {
      await file.close();
      if (this.isNew) await fs.rm(this.path);
      throw error;
    }
    this.#checkpointAt = Date.now() + CHECKPOINT_MS;
    this.#file = file;
    return file;
  }

  /** It runs beside the copy. If it fails, the next write reports that. */
  async #startCheckpoint(file: fs.FileHandle): Promise<void> {
    await this.#checkpoint;
    this.#checkpointAt = Number.POSITIVE_INFINITY;
    this.#checkpoint = this.#save(file);
    this.#checkpoint.then(
      () => (this.#checkpointAt = Date.now() + CHECKPOINT_MS),
      () => (this.#checkpointAt = 0),
    );
  }

  /** The data reaches the disk before the record that vouches for it. */
  async #save(file?: fs.FileHandle): Promise<void> {
    const { extent, unit, tally } = this;
    const { lba, blockSize } = extent;
    const done = tally.done / blockSize;
    const bad = runsBefore(tally.bad, lbaAt(extent, tally.done));
    const count = extent.bytes / blockSize;
    await file?.datasync().catch(cannotWrite(this.path));
    await saveRecord(recordPath(this.path), { unit, blockSize, lba, count, done, bad });
  }
}
