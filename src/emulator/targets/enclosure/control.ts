import { Faults } from '../faults/faults.js';
import { invalidParameter, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import { type ShelfView, STATUS_PAGE } from './pages.js';

const HEADER_BYTES = 8;
const ELEMENT_BYTES = 4;
const SELECT = 0x80;
/**
 * The requests that a slot's status repeats: predicted failure; the array's lights; do not remove,
 * insert, remove and identify; fault and device off.
 */
const KEPT_BITS = [0x40, 0xff, 0x4e, 0x30];

/** Obeys an Enclosure Control page. A selected slot takes all its bits, set or clear. */
export function control(store: StateStore, { groups, occupants }: ShelfView, page: Buffer): void {
  if (page.length < HEADER_BYTES) throw new CheckCondition(senses.listLength);
  if (page[0] !== STATUS_PAGE) throw invalidParameter(0);
  const count = groups.reduce((sum, { elements }) => sum + 1 + elements.length, 0);
  const length = page.readUInt16BE(2) + 4;
  if (length !== HEADER_BYTES + count * ELEMENT_BYTES) throw invalidParameter(2);
  if (page.length < length) throw new CheckCondition(senses.listLength);
  const selected = (index: number): number[] | undefined => {
    const at = HEADER_BYTES + index * ELEMENT_BYTES;
    if (!(page.readUInt8(at) & SELECT)) return undefined;
    return KEPT_BITS.map((mask, byte) => page.readUInt8(at + byte) & mask);
  };
  const reconfigured = new Faults(store).strike('new-generation');
  const obeyed = store.update((state) => {
    state.shelf ??= { generation: 0, requests: {} };
    const { shelf } = state;
    if (reconfigured) shelf.generation = (shelf.generation + 1) % 2 ** 32;
    if (page.readUInt32BE(4) !== shelf.generation) return false;
    for (const slot of occupants.keys()) {
      // The overall element speaks for each slot that is not selected itself.
      const request = selected(1 + slot) ?? selected(0);
      if (request) shelf.requests[slot] = request;
    }
    return true;
  });
  if (!obeyed) throw invalidParameter(4);
}
