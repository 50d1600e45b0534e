// Which blocks a copy covers, and in what pieces they travel.
import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { blockTypes, isOfType } from '../../protocol/device-type.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';

export interface CopyOptions {
  /** The first block; else 0. */
  lba?: number | bigint;
  /** How many blocks. */
  count?: number | bigint;
  /** Bytes in each command. */
  transferSize?: number;
  signal?: AbortSignal;
  /** In bytes. `total` is absent while the length of the input is unknown. */
  onProgress?(progress: { verifying: boolean; done: number; total?: number }): void;
}

/** Offsets within an extent are bytes from its start, as plain numbers. */
export interface CopyExtent {
  readonly lba: bigint;
  readonly blockSize: number;
  readonly bytes: number;
  readonly transferSize: number;
}

const USUAL_TRANSFER = 1 << 20;
const MAX_TRANSFER = 8 << 20;
const MAX_BLOCKS_A_COMMAND = 0xffff;

/** Without a count, the extent runs to the end of the volume. */
export async function chooseExtent(device: Device, options: CopyOptions): Promise<CopyExtent> {
  const { name } = device;
  if (!isOfType(device.inquiry.deviceType, blockTypes)) {
    throw new UsageError(`${name} is a type of device that has no blocks`, {
      hint: 'Name a disk, CD or optical drive. `scsi scan` lists the units and their types.',
    });
  }
  if (device.inCommandMode) throw new UsageError(`${name} must leave command mode for a copy`);
  // An empty drive has no capacity, and asking again gives the reason.
  const { blocks, blockSize } = device.capacity ?? (await readCapacity(device));
  const lba = whole('lba', options.lba ?? 0);
  const count = options.count === undefined ? blocks - lba : whole('count', options.count);
  if (lba >= blocks || lba + count > blocks) {
    const last = lba >= blocks ? lba : lba + count - 1n;
    throw new UsageError(`block ${last} is past the end of ${name}`, {
      hint: `Its blocks are 0 to ${blocks - 1n}.`,
    });
  }
  const bytes = Number(count) * blockSize;
  if (!Number.isSafeInteger(bytes)) {
    throw new UsageError('one copy takes less than 8 PiB', { hint: 'Give a smaller --count.' });
  }
  return { lba, blockSize, bytes, transferSize: transferSize(device, blockSize, options) };
}

export function lbaAt({ lba, blockSize }: CopyExtent, offset: number): bigint {
  return lba + BigInt(Math.floor(offset / blockSize));
}

/** Adds to one of our errors how far the copy got. Other errors pass through. */
export function stopped(error: unknown, howFar: string, advice?: string): unknown {
  if (!(error instanceof ScsiError)) return error;
  // The reason of an abort is the caller's, who may use it again.
  const told = error.code === 'EINTR' ? new ScsiError('EINTR', error.message) : error;
  told.message += `; ${howFar}`;
  told.hint = [told.hint, advice].filter(Boolean).join(' ') || undefined;
  return told;
}

/** Waits for `work`, but not past an abort: the other end of a pipe may never stir. */
export function unlessAborted<Result>(
  work: Promise<Result>,
  signal: AbortSignal | undefined,
): Promise<Result> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
    if (signal.aborted) abort();
  });
}

function whole(label: string, value: number | bigint): bigint {
  if ((typeof value === 'bigint' || Number.isSafeInteger(value)) && value >= 0)
    return BigInt(value);
  throw new UsageError(`${label} must be a whole number from 0, not ${value}`);
}

function transferSize(device: Device, blockSize: number, options: CopyOptions): number {
  const inBlocks = (bytes: number): number =>
    Math.min(MAX_BLOCKS_A_COMMAND, Math.max(1, Math.floor(bytes / blockSize))) * blockSize;
  const most = inBlocks(Math.min(device.maxTransfer, MAX_TRANSFER));
  const size = options.transferSize ?? Math.min(most, inBlocks(USUAL_TRANSFER));
  if (size > 0 && size <= most && size % blockSize === 0) return size;
  throw new UsageError(
    `the transfer size on ${device.name} must be a multiple of ${blockSize} from ${blockSize} to ${most} bytes, not ${size}`,
  );
}
