import { closeSync, fdatasyncSync, fstatSync, ftruncateSync } from 'node:fs';
import type { TapSource } from '../../protocol/tap.js';
import { openImageFile, readAt, writeAt } from './image-file.js';
import { LOST_IMAGE_HINT } from './raw-image.js';

export const DEFAULT_TAPE_BYTES = 2 ** 30;

export interface TapeFacts {
  /** What the drive remembers the cartridge by. */
  readonly name: string;
  readonly barcode: string;
  /** The most bytes that its image may have. */
  readonly capacity: number;
  readonly writeProtected: boolean;
}

/** A cartridge, as the bytes of a SIMH image. */
export interface Tape extends TapeFacts {
  readonly read: TapSource;
  /** `stamp` changes whenever the image does. */
  measure(): { bytes: number; stamp: string };
  /** Drops all from `offset` on, and puts `data` there. */
  writeFrom(offset: number, data: Uint8Array): void;
  flush(): void;
  close(): void;
}

export function openTapeFile(path: string, facts: TapeFacts): Tape {
  const fd = openImageFile(path, !facts.writeProtected, LOST_IMAGE_HINT);
  return {
    ...facts,
    read: (into, position) => readAt(fd, into, position),
    measure() {
      const { size, mtimeMs, ino } = fstatSync(fd);
      return { bytes: size, stamp: `${ino} ${size} ${mtimeMs}` };
    },
    writeFrom(offset, data) {
      // Cut first, so that a crash leaves a torn end and never new records before old ones.
      if (fstatSync(fd).size !== offset) ftruncateSync(fd, offset);
      writeAt(fd, data, offset);
    },
    flush: () => fdatasyncSync(fd),
    close: () => closeSync(fd),
  };
}

export function memoryTape(facts: TapeFacts): Tape {
  let image = Buffer.alloc(0);
  let bytes = 0;
  return {
    ...facts,
    read: (into, position) => (position < bytes ? image.copy(into, 0, position, bytes) : 0),
    // Only its drive can change it.
    measure: () => ({ bytes, stamp: '' }),
    writeFrom(offset, data) {
      bytes = offset + data.length;
      if (bytes > image.length) image = Buffer.concat([image], Math.min(2 * bytes, facts.capacity));
      image.set(data, offset);
    },
    flush() {},
    close() {},
  };
}
