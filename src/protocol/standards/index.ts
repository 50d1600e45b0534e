import { numberAt } from '../bytes.js';
import { type Effect, stricter } from '../effect.js';
import { type Meaning, meaningsOf, VARIABLE_LENGTH } from './meanings.js';
import { refinements } from './refinements.js';
import type { Transfer } from './transfer.js';

/** What the standards say of one CDB. */
export interface StandardCommand extends Transfer {
  name: string;
  /** Of the CDB. */
  length: number;
  effect: Effect;
}

const EXTENDED_CDB = 0x7e;

/**
 * Undefined for a vendor's opcode, and for one that no standard defines. An opcode that only other
 * device types define gets the strictest of their meanings. `data` is what the command would send.
 */
export function classify(
  cdb: Uint8Array,
  deviceType: number | undefined,
  data?: Uint8Array,
): StandardCommand | undefined {
  const commands = meaningsOf(cdb, deviceType).map(
    (meaning): StandardCommand => ({
      name: meaning.name,
      length: cdbLength(cdb, meaning),
      effect: meaning.effect,
      ...meaning.transfer(cdb),
      ...refinements[meaning.name]?.(cdb, deviceType, data),
    }),
  );
  return commands.length > 0 ? commands.reduce(strictest) : undefined;
}

function cdbLength(cdb: Uint8Array, { serviceAction }: Meaning): number {
  const opcode = numberAt(cdb, 0);
  if (opcode === EXTENDED_CDB) return 4 + numberAt(cdb, 2, 2);
  if (opcode === VARIABLE_LENGTH) {
    // Of those in the table, only RECEIVE CREDENTIAL varies in length.
    const fixed = serviceAction !== undefined && serviceAction !== 0x1800;
    return fixed ? 32 : 8 + numberAt(cdb, 7);
  }
  if (opcode < 0x20) return 6;
  if (opcode < 0x80) return 10;
  return opcode < 0xa0 ? 16 : 12;
}

/** The stricter of two meanings, keeping of the transfer only what they agree on. */
function strictest(one: StandardCommand, other: StandardCommand): StandardCommand {
  const sameWay = one.direction === other.direction;
  return {
    ...(stricter(one.effect, other.effect) === one.effect ? one : other),
    direction: sameWay ? one.direction : undefined,
    transferLength: (blockSize) => {
      const length = one.transferLength(blockSize);
      return sameWay && length === other.transferLength(blockSize) ? length : undefined;
    },
  };
}
