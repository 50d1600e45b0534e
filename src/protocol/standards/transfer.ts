import { numberAt } from '../bytes.js';
import type { Direction } from '../effect.js';

/** How a CDB moves data. */
export interface Transfer {
  /** Undefined if it cannot be told. */
  direction: Direction | undefined;
  /** In bytes; undefined if the CDB does not say, or counts in blocks of unknown size. */
  transferLength(blockSize: number | undefined): number | undefined;
}

export const noTransfer: Transfer = { direction: 'none', transferLength: () => 0 };
export const unknownTransfer: Transfer = { direction: undefined, transferLength: () => undefined };

export function inBytes(direction: Direction, length: number | undefined): Transfer {
  return { direction, transferLength: () => length };
}

export function inBlocks(direction: Direction, blocks: number): Transfer {
  return {
    direction,
    transferLength: (size) => (blocks === 0 ? 0 : size === undefined ? undefined : blocks * size),
  };
}

const notation = /^([<>])(?:(\d+):(\d)|=(\d+))?([bztp])?(?:([+-])(\d+)\.(\d))?$/;

/** Compiles the data column of the opcode table. */
export function transferReader(column: string): (cdb: Uint8Array) => Transfer {
  if (column === '-') return () => noTransfer;
  if (column === '?') return () => unknownTransfer;
  const match = notation.exec(column);
  if (!match) throw new SyntaxError(`"${column}" in the opcode table is not a transfer`);
  const [, arrow, start, size, constant, unit, sign, flagByte, flagBit] = match;
  const direction = arrow === '<' ? 'in' : 'out';
  return (cdb) => {
    if (sign) {
      const set = ((numberAt(cdb, Number(flagByte)) >> Number(flagBit)) & 1) === 1;
      if (set !== (sign === '+')) return noTransfer;
    }
    if (!start && !constant) return inBytes(direction, undefined);
    const count = start ? numberAt(cdb, Number(start), Number(size)) : Number(constant);
    if (unit === 'z') return inBlocks(direction, count || 256);
    if (unit === 't' && numberAt(cdb, 1) & 1) return inBlocks(direction, count);
    if (unit !== 'b' && unit !== 'p') return inBytes(direction, count);
    // Protection information makes each block longer, by an amount that the format decides.
    if (numberAt(cdb, cdb[0] === 0x7f ? 10 : 1) >> 5) return inBytes(direction, undefined);
    return inBlocks(direction, unit === 'p' ? count * 2 : count);
  };
}
