// What the changer verbs share: their arguments and their reports.

import type { Report } from '../../../src/cli/output.js';
import { columns, printable } from '../../../src/cli/text.js';
import { UsageError } from '../../../src/protocol/errors.js';
import type { CartridgeMove } from '../../../src/tools/changer/moves.js';
import { type Place, placeName } from '../../../src/tools/changer/places.js';
import type { ChangerStatus } from '../../../src/tools/changer/status.js';

const PLACE = /^(?:(drive|picker):)?(\d{1,9})$/;

export const invert = { type: 'boolean', describe: 'Turn a two-sided cartridge over' } as const;

export function argument(describe: string): { type: 'string'; describe: string } {
  return { type: 'string', describe };
}

export function needed(describe: string): { type: 'string'; describe: string; needed: true } {
  return { ...argument(describe), needed: true };
}

/** The device may be left to $SCSI_DEVICE, and then every word stands one position early. */
export function afterDevice(
  ...words: (string | undefined)[]
): [device: string | undefined, ...rest: (string | undefined)[]] {
  const [first, ...rest] = words;
  if (first === undefined || !PLACE.test(first)) return [first, ...rest];
  if (words.at(-1) !== undefined) {
    throw new UsageError(`"${words.at(-1)}" is one argument too many`, {
      hint: 'The device, if it is named, comes first.',
    });
  }
  return [undefined, ...words];
}

export function parsePlace(role: string, word: string | undefined): Place {
  const [, kind, digits] = PLACE.exec(word ?? '') ?? [];
  if (digits === undefined) throw mistake(role, word, "a slot's number or drive:N");
  const number = Number(digits);
  if (kind === undefined) return number;
  return kind === 'drive' ? { drive: number } : { picker: number };
}

export function parseNumber(role: string, word: string | undefined): number {
  if (!/^\d{1,9}$/.test(word ?? '')) throw mistake(role, word, 'a number');
  return Number(word);
}

function mistake(role: string, word: string | undefined, expected: string): UsageError {
  const fault = word === undefined ? 'was not given' : `must be ${expected}, not "${word}"`;
  return new UsageError(`the ${role} ${fault}`, {
    hint: '`scsi changer status` lists the slots and drives. The device comes before them.',
  });
}

/** Elsewhere an `address` is text. */
function elementJson({ address, ...element }: { address: number }): object {
  return { ...element, elementAddress: address };
}

export function movesReport(device: string, moves: readonly CartridgeMove[]): Report {
  const sentence = ({ volumeTag = 'the cartridge', from, to }: CartridgeMove): string =>
    printable(`Moved ${volumeTag} from ${placeName(from)} to ${placeName(to)}.`);
  const json = {
    device,
    moves: moves.map((move) => ({
      ...move,
      from: elementJson(move.from),
      to: elementJson(move.to),
    })),
  };
  return { json, text: () => moves.map(sentence).join('\n') };
}

export function statusReport(device: string, status: ChangerStatus): Report {
  const { drives, slots, pickers } = status;
  const shown = [...drives, ...slots, ...pickers.filter(({ full, problem }) => full || problem)];
  return {
    json: {
      device,
      drives: drives.map(elementJson),
      slots: slots.map(elementJson),
      pickers: pickers.map(elementJson),
    },
    text: () =>
      columns([
        ['Element', 'State', 'Volume tag', 'Notes'],
        ...shown.map((element) => {
          const { kind, full, volumeTag, sourceSlot, problem } = element;
          const origin = kind === 'drive' && sourceSlot && `from slot ${sourceSlot}`;
          const notes = [origin, problem].filter(Boolean).join('; ');
          return [placeName(element), full ? 'full' : 'empty', volumeTag, notes];
        }),
      ]),
  };
}
