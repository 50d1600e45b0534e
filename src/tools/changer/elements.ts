// Reads a changer's elements, in as many commands as that takes.
import type { Device } from '../../driver/device.js';
import { readElementStatus } from '../../protocol/commands/changer.js';
import { modeSense6, modeSense10 } from '../../protocol/commands/primary.js';
import { hasSense } from '../../protocol/errors.js';
import {
  ELEMENT_ADDRESS_PAGE,
  type ElementDescriptor,
  type ElementKind,
  type ElementRange,
  type ElementStatus,
  ElementType,
} from '../../protocol/replies/elements.js';
import { SenseKey } from '../../protocol/sense.js';
import { ifSupported } from '../shared/tolerate.js';

const LAST_ADDRESS = 0xffff;
/** Enough for a descriptor with both volume tags. Longer ones only take more commands. */
const DESCRIPTOR_ROOM = 96;
/** For the headers, and for one descriptor of any likely size. */
const SPARE_ROOM = 512;

/** The element address page, or no bytes if the changer has none. */
export async function readAddressPage(device: Device): Promise<Uint8Array> {
  const fields = { page: ELEMENT_ADDRESS_PAGE, disableBlockDescriptors: true };
  const ways = [modeSense6(fields), modeSense6({ page: fields.page }), modeSense10(fields)];
  for (const command of ways) {
    const reply = await ifSupported(device.send(command));
    const found = reply?.pages.find(({ page }) => page === ELEMENT_ADDRESS_PAGE);
    if (found) return found.bytes;
  }
  return new Uint8Array();
}

/**
 * Every element of one kind, in the changer's order. Kinds are asked for one by one, since many
 * changers garble a reply that mixes them. Addresses may have gaps.
 */
export async function readElements(
  device: Device,
  kind: ElementKind,
  range: ElementRange = { first: 0, count: LAST_ADDRESS },
): Promise<ElementDescriptor[]> {
  const elementType = ElementType[kind];
  const found = new Map<number, ElementDescriptor>();
  let volumeTags = true;

  async function readPage(start: number): Promise<ElementStatus> {
    const left = range.count - found.size;
    // Room for all that is left, if it can be had: some changers ignore the count.
    const allocationLength = Math.min(device.maxTransfer, SPARE_ROOM + left * DESCRIPTOR_ROOM);
    const count = Math.max(1, Math.floor((allocationLength - SPARE_ROOM) / DESCRIPTOR_ROOM));
    try {
      return await device.send(
        readElementStatus({ elementType, volumeTags, start, count, allocationLength }),
      );
    } catch (error) {
      if (!hasSense(error, SenseKey.illegalRequest)) throw error;
      // There are fewer than were promised, and `start` is past the last.
      if (found.size > 0 || hasSense(error, SenseKey.illegalRequest, 0x21)) return { elements: [] };
      if (!volumeTags) throw error;
      // It has no bar code reader.
      volumeTags = false;
      return readPage(start);
    }
  }

  for (let start = range.first; found.size < range.count && start <= LAST_ADDRESS; ) {
    const { elements } = await readPage(start);
    const fresh = elements.filter(({ type, address }) => type === elementType && address >= start);
    if (fresh.length === 0) break;
    for (const element of fresh) {
      if (found.has(element.address) || found.size === range.count) continue;
      found.set(element.address, element);
      start = Math.max(start, element.address + 1);
    }
  }
  return [...found.values()];
}
