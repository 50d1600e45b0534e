import { closeSync, fdatasyncSync, renameSync, writeFileSync } from 'node:fs';
import { errorCode, MalformedError, ScsiError } from '../../protocol/errors.js';
import { openImageFile, readAt, writeAt } from './image-file.js';
import type { WrittenMap } from './write-once.js';

// A line of text, then a bit for each block, lowest first. Bits past the end of the file are 0.
const VERSION = 1;
const HEADER_BYTES = 64;
const HEADER = /^scsi-toolkit written map, version (\d+), block size (\d+) *\n$/;

export const mapPath = (imagePath: string): string => `${imagePath}.written`;

/** Makes an empty map in one step, replacing any other. */
export function createMapFile(path: string, blockSize: number): void {
  const header = `scsi-toolkit written map, version ${VERSION}, block size ${blockSize}`;
  try {
    writeFileSync(`${path}.new`, `${header.padEnd(HEADER_BYTES - 1)}\n`, { flush: true });
    renameSync(`${path}.new`, path);
  } catch (cause) {
    const code = errorCode(cause) ?? 'EIO';
    throw new ScsiError(code, `cannot make ${path}, the map of written blocks (${code})`, {
      hint: 'Keep a writable WORM image in a folder that you can write to.',
      cause,
    });
  }
}

export function openMapFile(path: string, blockSize: number, writable: boolean): WrittenMap {
  const fd = openImageFile(path, writable, 'Put it back beside its image.');
  const fault = headerFault(fd, blockSize);
  if (fault) {
    closeSync(fd);
    throw new MalformedError(`the emulator cannot use ${path}: ${fault}`, {
      hint: 'Move it away to go on without it; blocks that were written with zeros are then blank.',
    });
  }
  const bitsFor = (first: number, last: number) => {
    const skipped = Math.floor(first / 8);
    const bytes = Buffer.alloc(Math.floor(last / 8) - skipped + 1);
    const position = HEADER_BYTES + skipped;
    readAt(fd, bytes, position);
    return { bytes, position, at: (lba: number) => Math.floor(lba / 8) - skipped };
  };
  return {
    read(first, count) {
      const { bytes, at } = bitsFor(first, first + count - 1);
      return (lba) => (bytes.readUInt8(at(lba)) & (1 << (lba % 8))) !== 0;
    },
    add(lbas) {
      const [first] = lbas;
      if (first === undefined) return;
      const { bytes, position, at } = bitsFor(first, lbas.at(-1) ?? first);
      for (const lba of lbas) bytes[at(lba)] = bytes.readUInt8(at(lba)) | (1 << (lba % 8));
      writeAt(fd, bytes, position);
    },
    flush: () => fdatasyncSync(fd),
    close: () => closeSync(fd),
  };
}

function headerFault(fd: number, blockSize: number): string | undefined {
  const header = Buffer.alloc(HEADER_BYTES);
  readAt(fd, header, 0);
  const [, version, size] = HEADER.exec(header.toString('latin1')) ?? [];
  if (!version) return 'it is not a map of written blocks';
  if (Number(version) !== VERSION) return `it has format version ${version}, not ${VERSION}`;
  return Number(size) === blockSize ? undefined : `it is for ${size}-byte blocks, not ${blockSize}`;
}
