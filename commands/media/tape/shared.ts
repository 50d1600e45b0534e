import { integerOption } from '../../../src/cli/options.js';
import { done, type Report } from '../../../src/cli/output.js';
import type { Session } from '../../../src/cli/session.js';
import type { Device } from '../../../src/driver/device.js';
import { UsageError } from '../../../src/protocol/errors.js';
import { describePosition, type TapePosition } from '../../../src/tools/tape/position.js';

const NAMES = '/dev/nstN, /dev/sgN, emu:NAME or an iscsi:// URL';

export const tapeDevice = {
  type: 'string',
  value: 'DEVICE',
  describe: `${NAMES}; else $TAPE, else $SCSI_DEVICE`,
} as const;

/** For the verbs that destroy data, which never take a default. */
export const namedTape = { ...tapeDevice, demandOption: true, describe: NAMES } as const;

export const thisPartition = {
  type: 'boolean',
  describe: 'Of a tape with several partitions, work on the current one',
} as const;

export function openTape(session: Session, name: string | undefined): Promise<Device> {
  return session.open(tapeName(name));
}

export function tapeName(name: string | undefined): string {
  const chosen = name ?? (process.env.TAPE || process.env.SCSI_DEVICE);
  if (chosen) return chosen;
  throw new UsageError('no tape drive was named', {
    hint: 'Name one, such as /dev/nst0, or set TAPE.',
  });
}

/** Tells `fsf 2` from `fsf /dev/nst0`. An address such as 0:0:1:0 is a device. */
export function deviceAndWord(
  first: string | undefined,
  second: string | undefined,
): [device: string | undefined, word: string | undefined] {
  const isWord = first !== undefined && /^(-?\d[\w.]*|on|off)$/.test(first);
  return isWord ? [second, first] : [first, second];
}

/** Reads an argument as the flag of that kind would be read. */
export function parseWord<Value>(
  what: string,
  word: string | undefined,
  { coerce }: { coerce(text: string): Value },
): Value {
  if (word === undefined) throw new UsageError(`the ${what} is missing`);
  try {
    return coerce(word);
  } catch (error) {
    if (error instanceof UsageError) error.message = error.message.replace(/^--\S*/, `the ${what}`);
    throw error;
  }
}

export function parseWhole(what: string, word: string | undefined, max: number): number {
  return parseWord(what, word, integerOption(what, '', 0, max));
}

export function positionReport({ name }: Device, position: TapePosition): Report {
  return done(`${name} is at ${describePosition(position)}.`, { device: name, ...position });
}
