// The shape of the emulated library, and where its cartridges are.
import type { ElementKind, ElementRange } from '../../../protocol/replies/elements.js';
import type { UnitState } from '../state.js';

export const DEFAULT_SLOTS = 8;
/** With every cartridge moved, the state still fits its file. */
export const MAX_SLOTS = 16_000;
export const CARTRIDGE_BLOCKS = 2 ** 17;
/** A library's drive has the robot's name and this. */
export const DRIVE_SUFFIX = '-drive';

export const Address = { picker: 1, mail: 16, drive: 256, storage: 1000 } as const;

export interface LibraryCartridge {
  /** From 1: the slot that it starts in. */
  readonly number: number;
  /** The last slot that it was taken from. */
  readonly source?: number;
}

/** In order of address. */
export function elementRanges(slots: number): [ElementKind, ElementRange][] {
  return (Object.keys(Address) as ElementKind[]).map((kind) => [
    kind,
    { first: Address[kind], count: kind === 'storage' ? slots : 1 },
  ]);
}

export function kindAt(slots: number, address: number): ElementKind | undefined {
  return elementRanges(slots).find(
    ([, { first, count }]) => address >= first && address < first + count,
  )?.[0];
}

export type VolumeTag = (number: number) => string;

export const opticalTag: VolumeTag = (number) => `MO${String(number).padStart(5, '0')}`;
/** An LTO barcode: six characters, then the generation. */
export const tapeTag: VolumeTag = (number) => `T${String(number).padStart(5, '0')}L5`;

/** Looks up what is at an address. A new library has its last quarter free. */
export function contents(
  slots: number,
  moved: UnitState['moved'] = {},
): (address: number) => LibraryCartridge | undefined {
  const cartridges = Math.ceil((slots * 3) / 4);
  const arrived = new Map(
    Object.entries(moved).map(([number, { at, source }]) => [
      at,
      { number: Number(number), source },
    ]),
  );
  return (address) => {
    const number = address - Address.storage + 1;
    const untouched = number >= 1 && number <= cartridges && !moved[number];
    return untouched ? { number } : arrived.get(address);
  };
}
