import { MalformedError, ScsiError } from '../../../protocol/errors.js';
import type { SectorFormat } from './sector.js';

export interface SheetFile {
  readonly line: number;
  readonly name: string;
  /** BINARY, MOTOROLA, WAVE and so on; empty if the sheet gives none. */
  readonly type: string;
}

export interface SheetIndex {
  readonly line: number;
  readonly number: number;
  readonly file: SheetFile;
  /** Sectors into the file. */
  readonly frame: number;
}

interface Names {
  title?: string;
  performer?: string;
}

export interface SheetTrack {
  readonly line: number;
  readonly number: number;
  readonly format: SectorFormat;
  readonly indexes: SheetIndex[];
  /** The first track of a second or later session. */
  readonly opensSession: boolean;
  /** Sectors that are in no file. */
  pregap?: number;
  postgap?: number;
  readonly details: Names & { flags?: number; isrc?: string };
}

export interface Sheet {
  readonly path: string;
  readonly files: SheetFile[];
  readonly tracks: SheetTrack[];
  readonly details: Names & { catalog?: string };
}

export function sheetError(path: string, line: number, cause: string, hint?: string): ScsiError {
  return new MalformedError(`${path}, line ${line}: ${cause}`, hint ? { hint } : {});
}

/** Runs `action`, and puts the line in front of any error of ours. */
export function atLine<T>(path: string, line: number, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (error instanceof ScsiError) error.message = `${path}, line ${line}: ${error.message}`;
    throw error;
  }
}
