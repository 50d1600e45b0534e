import type { BlockStore } from './block-store.js';

/** Blocks in memory. Only those that have been written take any. */
export function memoryImage(
  firstSize: number,
  firstCount: number,
  writeProtected = false,
): BlockStore {
  let [blockSize, blocks] = [firstSize, firstCount];
  const bytes = blockSize * blocks;
  const written = new Map<number, Uint8Array>();
  return {
    get blockSize() {
      return blockSize;
    },
    get blocks() {
      return blocks;
    },
    layout: {
      name: 'memory',
      bytes,
      setBlockSize(size = firstSize) {
        if (size !== blockSize) written.clear();
        blockSize = size;
        blocks = Math.floor(bytes / size);
      },
    },
    writeProtected,
    read(lba, into) {
      for (let at = 0; at < into.length; at += blockSize) {
        const block = written.get(lba + at / blockSize);
        if (block) into.set(block, at);
        else into.fill(0, at, at + blockSize);
      }
    },
    write(lba, data) {
      for (let at = 0; at < data.length; at += blockSize) {
        written.set(lba + at / blockSize, new Uint8Array(data.subarray(at, at + blockSize)));
      }
    },
    flush() {},
    erase(lba, count) {
      for (const each of written.keys())
        if (each >= lba && each < lba + count) written.delete(each);
    },
    isHollow: () => written.size === 0,
    close() {},
  };
}
