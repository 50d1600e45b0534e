/** A place between two objects of a tape. */
export interface TapePlace {
  /** How many blocks and filemarks are before it. */
  block: number;
  /** How many filemarks are. */
  file: number;
  /** In the image. */
  offset: number;
}

export const BEGINNING: Readonly<TapePlace> = { block: 0, file: 0, offset: 0 };

/** What a drive knows from the load of a cartridge until the next. */
export interface TapeMount {
  /** The drive's count of changes of medium at that load. */
  load: number;
  place: TapePlace;
  /**
   * The image's stamp when `place` was stored. If it differs now, something else changed the image.
   */
  stamp: string;
  /** In bytes. */
  written: number;
  read: number;
  /** The TapeAlert flags that nobody has read yet. */
  alerts: number[];
  /** The transfer length of a write that was answered GOOD and then failed. */
  lost?: number | undefined;
}

/** A cartridge's life so far. */
export interface CartridgeMemory {
  name: string;
  loads: number;
  written: number;
  read: number;
  /** What WRITE ATTRIBUTE stored, by identifier. The value is in base64. */
  attributes?: Record<number, { format: number; value: string }>;
  uncorrected?: { read?: number; write?: number };
}

export interface TapeState {
  tape?: TapeMount;
  /** Left out or 0, blocks are of any length. */
  tapeBlockSize?: number;
  /** The one loaded last comes first. */
  cartridges?: CartridgeMemory[];
}
