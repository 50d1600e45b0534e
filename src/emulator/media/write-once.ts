import type { Cartridge } from './block-store.js';
import { isZero } from './image-file.js';

/**
 * Records which all-zero blocks were written; a block with other data is plainly written. So
 * burning a block changes the image or the map, never both, and a kill cannot make them disagree.
 */
export interface WrittenMap {
  /** A test for the blocks of this extent, as they are now. */
  read(lba: number, count: number): (lba: number) => boolean;
  add(lbas: readonly number[]): void;
  flush(): void;
  close(): void;
}

/** A block is blank where it must be written, or written where it must be blank. */
export class BlankCheck extends Error {
  readonly lba: number;

  constructor(lba: number) {
    super(`blank check at block ${lba}`);
    this.lba = lba;
  }
}

/** `alone` runs a step while no other process writes, so that two cannot both burn a block. */
export function writeOnce(
  image: Cartridge,
  map: WrittenMap,
  alone: (step: () => void) => void = (step) => step(),
): Cartridge {
  const { blockSize } = image;
  const blocksOf = (lba: number, data: Uint8Array): { lba: number; zero: boolean }[] =>
    Array.from({ length: data.length / blockSize }, (_, index) => ({
      lba: lba + index,
      zero: isZero(data.subarray(index * blockSize, (index + 1) * blockSize)),
    }));
  const readExpecting = (written: boolean, lba: number, into: Uint8Array): void => {
    image.read(lba, into);
    const mapped = map.read(lba, into.length / blockSize);
    const wrong = blocksOf(lba, into).find((each) => (!each.zero || mapped(each.lba)) !== written);
    if (wrong) throw new BlankCheck(wrong.lba);
  };
  return {
    ...image,
    read: (lba, into) => readExpecting(true, lba, into),
    write: (lba, data) =>
      alone(() => {
        readExpecting(false, lba, new Uint8Array(data.length));
        image.write(lba, data);
        map.add(blocksOf(lba, data).flatMap((each) => (each.zero ? [each.lba] : [])));
      }),
    erase(lba) {
      throw new BlankCheck(lba);
    },
    flush() {
      image.flush();
      map.flush();
    },
    close() {
      image.close();
      map.close();
    },
  };
}

export function memoryMap(): WrittenMap {
  const written = new Set<number>();
  return {
    read: () => (lba) => written.has(lba),
    add(lbas) {
      for (const lba of lbas) written.add(lba);
    },
    flush() {},
    close() {},
  };
}
