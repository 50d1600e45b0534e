/** Blocks that can be read. Callers keep within `blocks` and pass whole blocks. */
export interface BlockSource {
  readonly blockSize: number;
  readonly blocks: number;
  read(lba: number, into: Uint8Array): void;
}

export interface BlockStore extends BlockSource {
  readonly writeProtected: boolean;
  write(lba: number, data: Uint8Array): void;
  /** Returns once what was written would survive a power cut. */
  flush(): void;
  /** Makes blocks zero. */
  erase(lba: number, count: number): void;
  /** True if it takes no space at all, which is known without reading it. */
  isHollow?(): boolean;
  close(): void;
  /** Of a medium that can be formatted to another block size. */
  readonly layout?: BlockGeometry;
}

export interface BlockGeometry {
  /** Tells the medium from the others that a drive may hold. */
  readonly name: string;
  /** No format changes this. What is left over after the last whole block goes unused. */
  readonly bytes: number;
  /** Changes the store's `blockSize` and `blocks`. Undefined stands for the size it was made with. */
  setBlockSize(size: number | undefined): void;
}

/** The medium of an optical drive. Its tab is `writeProtected`. */
export type Cartridge = BlockStore;
