/** Where a disk sits. All is absent if no shelf is known to hold it. */
export interface SlotPlace {
  /** The shelf's logical identifier. */
  shelf?: string | undefined;
  /** The shelf's own number, which need not be the one printed on it. */
  slot?: number | undefined;
  slotName?: string | undefined;
}

/** Both, since slot 0 may be named `SLOT 01`, and either may be what is printed. */
export function slotLabel(slot: number, name: string | undefined): string {
  return name && name !== String(slot) ? `${slot} (${name})` : String(slot);
}

export function placeLabel({ shelf, slot, slotName }: SlotPlace): string | undefined {
  if (slot === undefined) return undefined;
  return slotLabel(slot, slotName) + (shelf ? ` of ${shelf}` : '');
}
