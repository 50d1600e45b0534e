import { UsageError } from '../../protocol/errors.js';
import type { ChangerElement, ChangerStatus } from './status.js';

/** A slot's number, or a drive or picker. */
export type Place = number | { drive: number } | { picker: number };

export function findPlace(device: string, status: ChangerStatus, place: Place): ChangerElement {
  const [noun, elements, number] = candidates(status, place);
  const found = elements.find((element) => element.number === number);
  if (found) return found;
  const [first, last] = [elements[0]?.number, elements.at(-1)?.number];
  let known = `its ${noun}s are ${first} to ${last}`;
  if (first === last) known = first === undefined ? 'it has none' : `its only ${noun} is ${first}`;
  throw new UsageError(`${device} has no ${noun} ${number}: ${known}`, {
    hint: `\`scsi changer status ${device}\` lists them.`,
  });
}

function candidates(status: ChangerStatus, place: Place): [string, ChangerElement[], number] {
  if (typeof place !== 'object' || place === null) return ['slot', status.slots, place];
  return 'drive' in place
    ? ['drive', status.drives, place.drive]
    : ['picker', status.pickers, place.picker];
}

const nouns = { storage: 'slot', mail: 'mail slot', drive: 'drive', picker: 'picker' } as const;

/** `slot 3`, `mail slot 9` or `drive 0`. */
export function placeName({ kind, number }: Pick<ChangerElement, 'kind' | 'number'>): string {
  return `${nouns[kind]} ${number}`;
}

export function freeSlot({ slots }: ChangerStatus): ChangerElement | undefined {
  return slots.find(({ kind, full, problem }) => kind === 'storage' && !full && !problem);
}
