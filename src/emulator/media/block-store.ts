/** Blocks that can be read. Callers keep within `blocks` and pass whole blocks. */
export interface BlockSource {
  readonly blockSize: number;
  readonly blocks: number;
  read(lba: number, into: Uint8Array): void;
}

export interface BlockStore extends BlockSource {
  write(lba: number, data: Uint8Array): void;
  /** Returns once what was written would survive a power cut. */
  flush(): void;
  /** Makes every block zero. */
  clear(): void;
  close(): void;
}
