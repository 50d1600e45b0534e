// Finds the lines of the opcode table that can apply to a CDB.
import { numberAt } from '../bytes.js';
import { type Effect, effects, stricter } from '../effect.js';
import { hexNumber } from '../hex.js';
import { opcodeTable, typeLetters } from './opcodes.js';
import { type Transfer, transferReader, unknownTransfer } from './transfer.js';

export interface Meaning {
  name: string;
  effect: Effect;
  transfer(cdb: Uint8Array): Transfer;
  serviceAction?: number;
}

interface MeaningLine extends Meaning {
  types: string;
}

interface Opcode {
  lines: MeaningLine[];
  vendorTypes: string;
}

export const VARIABLE_LENGTH = 0x7f;

const familyNames = new Map([
  [0x7f, 'VARIABLE LENGTH CDB'],
  [0x83, 'THIRD-PARTY COPY OUT'],
  [0x84, 'THIRD-PARTY COPY IN'],
  [0x94, 'ZBC OUT'],
  [0x95, 'ZBC IN'],
  [0x9e, 'SERVICE ACTION IN(16)'],
  [0x9f, 'SERVICE ACTION OUT(16)'],
  [0xa3, 'MAINTENANCE IN'],
  [0xa4, 'MAINTENANCE OUT'],
  [0xa9, 'SERVICE ACTION OUT(12)'],
  [0xab, 'SERVICE ACTION IN(12)'],
]);

const tableLines = opcodeTable.split('\n');
const parsed = new Map<number, Opcode>();

/** A run meets few opcodes, so each is parsed when it is first asked for. */
function entryOf(opcode: number): Opcode {
  const known = parsed.get(opcode);
  if (known) return known;
  const entry: Opcode = { lines: [], vendorTypes: '' };
  parsed.set(opcode, entry);
  for (const line of tableLines.filter((each) => Number.parseInt(each, 16) === opcode)) {
    const [code = '', types = '', initial, data, ...words] = line.split(' ');
    const [, serviceAction] = code.split('/').map((hex) => Number.parseInt(hex, 16));
    if (data === undefined) {
      entry.vendorTypes = types;
      continue;
    }
    entry.lines.push({
      name: words.join(' '),
      types,
      effect: effects.find((effect) => effect[0] === initial) ?? 'destructive',
      transfer: transferReader(data),
      ...(serviceAction !== undefined && { serviceAction }),
    });
  }
  return entry;
}

/** One meaning where the type has its own; else all that other types give it; none for a vendor's. */
export function meaningsOf(cdb: Uint8Array, deviceType: number | undefined): Meaning[] {
  const opcode = cdb[0] ?? -1;
  const entry = entryOf(opcode);
  const letter = typeLetters[deviceType ?? -1]?.trim();
  if (letter && entry.vendorTypes.includes(letter)) return [];

  const action = opcode === VARIABLE_LENGTH ? numberAt(cdb, 8, 2) : numberAt(cdb, 1) & 0x1f;
  const fits = ({ serviceAction = action }: MeaningLine): boolean => serviceAction === action;
  let lines = entry.lines;
  if (letter) {
    const own =
      lines.find((line) => line.types.includes(letter) && fits(line)) ??
      lines.find((line) => line.types === '*' && fits(line));
    if (own) return [own];
    // The type takes service actions here, so what the opcode is to a CD drive does not apply.
    if (lines.some((line) => line.types === '*' || line.types.includes(letter))) {
      lines = lines.filter((line) => line.serviceAction !== undefined);
    }
  }
  const family = lines.filter((line) => line.serviceAction !== undefined);
  const fitting: Meaning[] = lines.filter(fits);
  if (family.length === 0 || family.some(fits)) return fitting;
  return [unknownAction(opcode, action, family), ...fitting];
}

function unknownAction(opcode: number, action: number, family: MeaningLine[]): Meaning {
  return {
    name: `${familyNames.get(opcode)}, service action ${hexNumber(action)}`,
    // It may be a vendor's, and do anything.
    effect: family.reduce<Effect>((worst, { effect }) => stricter(worst, effect), 'control'),
    transfer: () => unknownTransfer,
  };
}
