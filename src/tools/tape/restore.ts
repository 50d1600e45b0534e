// A SIMH image, back onto a tape.
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import type { Device } from '../../driver/device.js';
import { fileError } from '../../files/file-error.js';
import { rewind } from '../../protocol/commands/tape.js';
import {
  CheckConditionError,
  MalformedError,
  ScsiError,
  UsageError,
} from '../../protocol/errors.js';
import { type TapObject, type TapSource, tapObjectAt } from '../../protocol/tap.js';
import { inCommandMode } from '../shared/command-mode.js';
import { BlockWriter, refuseProtected } from './block-writer.js';
import { type BlockRules, blockRules } from './blocks.js';
import type { TapeImage } from './image.js';
import { tapePosition } from './position.js';
import { type OnePartitionOptions, requireOnePartition } from './settings.js';
import { readCartridgeMemory } from './status.js';
import type { TapeWriteOptions } from './write.js';

export interface TapeRestoreOptions
  extends Pick<TapeWriteOptions, 'signal' | 'onProgress'>,
    OnePartitionOptions {
  /** Called with the drive held, before anything is destroyed. Throw to refuse. */
  confirm?(): Promise<void> | void;
  /** Write an image that fits only if the drive compresses it. */
  force?: boolean;
  /** Leave out the records that are marked bad, and a torn last one. */
  keepGoing?: boolean;
}

/** An object of the image to write, or a stand-in for a record that is bad or torn. */
type Entry = Exclude<TapObject, { kind: 'end' }> | { kind: 'lost'; why: string };

/** Checks all of the image, then rewinds and writes it over the tape. An error has `safeBytes`. */
export async function restoreTapeImage(
  device: Device,
  path: string,
  options: TapeRestoreOptions = {},
): Promise<TapeImage> {
  const rules = await blockRules(device);
  refuseProtected(device, rules);
  const fd = openImage(path);
  const read: TapSource = (into, position) => {
    try {
      return readSync(fd, into, 0, into.length, position);
    } catch (error) {
      throw fileError(error, `read ${path}`);
    }
  };
  try {
    const image = survey(entries(read, path), path, rules, options);
    const writer = new BlockWriter(device, rules);
    const job = async (): Promise<void> => {
      const changed = new ScsiError('EIO', `${path} changed while it was being written`);
      const buffer = new Uint8Array(rules.largest);
      for (const entry of entries(read, path)) {
        // The emulator answers without a turn of the event loop, which a signal needs.
        await new Promise(setImmediate);
        options.signal?.throwIfAborted();
        if (entry.kind === 'filemark') await writer.filemark();
        if (entry.kind !== 'record') continue;
        const data = buffer.subarray(0, entry.length);
        if (read(data, entry.start) < entry.length) throw changed;
        await writer.block(data);
        options.onProgress?.({ done: writer.bytes, total: image.bytes });
      }
      if (writer.bytes !== image.bytes || writer.filemarks !== image.filemarks) throw changed;
      await writer.filemark(0);
    };
    await inCommandMode(device, async () => {
      await requireOnePartition(device, 'an image', options);
      if (!options.force) await requireRoom(device, path, image);
      await options.confirm?.();
      await device.send(rewind(), { once: true });
      await writer.run(job, (records) => bytesIn(entries(read, path), records));
    });
    return image;
  } finally {
    closeSync(fd);
  }
}

/** A drive that cannot say, or whose cartridge has a dead memory chip, is left to find the end itself. */
async function requireRoom(device: Device, path: string, { bytes }: TapeImage): Promise<void> {
  const { partition } = await tapePosition(device);
  const memory = await readCartridgeMemory(device, partition).catch((error: unknown) => {
    if (!(error instanceof CheckConditionError) || error.sense?.deferred) throw error;
    return undefined;
  });
  const capacity = memory?.capacityBytes;
  // The cartridge gives whole MiB, rounded down.
  if (!capacity || bytes < capacity + 2n ** 20n) return;
  throw new ScsiError(
    'ENOSPC',
    `${path} has ${bytes} bytes of data, and the tape in ${device.name} holds ${capacity} uncompressed`,
    {
      hint: 'Nothing was written. Load a longer tape, or add --force if compression will make it fit.',
    },
  );
}

function openImage(path: string): number {
  try {
    if (statSync(path).isFile()) return openSync(path, 'r');
  } catch (error) {
    throw fileError(error, `read ${path}`);
  }
  throw new UsageError(`${path} is not a plain file`, {
    hint: 'An image is checked whole before the tape is touched, so save it to a file first.',
  });
}

function* entries(read: TapSource, path: string): Generator<Entry> {
  for (let offset = 0; ; ) {
    const object = tapObjectAt(read, offset, path);
    if (object.kind === 'end') {
      if (object.torn) yield { kind: 'lost', why: `is cut off in the record at byte ${offset}` };
      return;
    }
    const bad = object.kind === 'record' && object.bad;
    yield bad ? { kind: 'lost', why: `marks the record at byte ${offset} as bad` } : object;
    offset = object.next;
  }
}

function survey(
  all: Iterable<Entry>,
  path: string,
  { smallest, largest }: BlockRules,
  { keepGoing }: TapeRestoreOptions,
): TapeImage {
  const image = { bytes: 0, blocks: 0, filemarks: 0, badBlockCount: 0 };
  for (const entry of all) {
    if (entry.kind === 'filemark') image.filemarks++;
    else if (entry.kind === 'lost') {
      image.badBlockCount++;
      if (keepGoing) continue;
      throw new MalformedError(`${path} ${entry.why}`, {
        hint: 'Nothing was written. --keep-going writes its good records.',
      });
    } else if (entry.length < smallest || entry.length > largest) {
      throw new UsageError(
        `${path} has a block of ${entry.length} bytes, and this drive takes ${smallest} to ${largest}`,
        { hint: 'Nothing was written. Use another drive or adapter.' },
      );
    } else {
      image.blocks++;
      image.bytes += entry.length;
    }
  }
  if (image.blocks + image.filemarks > 0) return image;
  throw new UsageError(`${path} has no block and no filemark to write`, {
    hint: '`scsi tape erase` makes a tape blank.',
  });
}

function bytesIn(all: Iterable<Entry>, records: number): number {
  let [bytes, left] = [0, records];
  for (const entry of all) {
    if (entry.kind !== 'lost' && left-- === 0) break;
    if (entry.kind === 'record') bytes += entry.length;
  }
  return bytes;
}
