export const DEFAULT_SHELF_SLOTS = 12;
/** A type descriptor counts its elements in one byte. */
export const MAX_SHELF_SLOTS = 255;
/** It has this many fans, temperature sensors and power supplies. */
export const SENSORS_OF_A_KIND = 2;

/** What a shelf remembers. Its controllers share it. */
export interface ShelfState {
  generation: number;
  /** What was last asked of each slot, as bits of its status element. */
  requests: Record<number, number[]>;
}

export interface Occupant {
  readonly sasAddress: string;
  readonly sata: boolean;
}

/** DEVICE OFF, which is at the same place in a slot's control and status elements. */
export function isPoweredOff(shelf: ShelfState | undefined, slot: number): boolean {
  return Boolean((shelf?.requests[slot]?.[3] ?? 0) & 0x10);
}
