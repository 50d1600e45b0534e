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
  close(): void;
}

/** The medium of an optical drive. Its tab is `writeProtected`. */
export type Cartridge = BlockStore;
