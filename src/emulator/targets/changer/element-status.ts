import { readElementStatus } from '../../../protocol/commands/changer.js';
import { type ElementKind, ElementType } from '../../../protocol/replies/elements.js';
import { type Handler, handle } from '../handler.js';
import { ascii, bigEndian, counted, zeros } from '../layout.js';
import type { InquiryIdentity } from '../primary.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';
import { contents, elementRanges, type LibraryCartridge, type VolumeTag } from './library.js';

const HEADER = 8;
const FULL = 0x01;
const ACCESS = 0x08;
const IMPORT_AND_EXPORT = 0x30;
const SOURCE_VALID = 0x80;
const PRIMARY_TAG = 0x80;

const flags: Record<ElementKind, number> = {
  picker: 0,
  storage: ACCESS,
  mail: ACCESS | IMPORT_AND_EXPORT,
  drive: ACCESS,
};

type ElementRequest = ReturnType<typeof readElementStatus.parse>;

/** `drive` gives the identity of the library's drive, if that is attached. */
export function elementStatus(
  store: StateStore,
  slots: number,
  drive: () => InquiryIdentity | undefined,
  volumeTag: VolumeTag,
): Handler {
  return handle(readElementStatus, (request) => {
    if (request.elementType > ElementType.drive) {
      throw invalidField(readElementStatus.declaration.fields.elementType);
    }
    const cartridgeAt = contents(slots, store.current.moved);
    const describe = (kind: ElementKind, address: number): number[] => {
      const identity = request.deviceIds && kind === 'drive' ? drive() : undefined;
      return descriptor(
        kind,
        address,
        cartridgeAt(address),
        request.volumeTags && volumeTag,
        identity,
      );
    };
    const pages = chosen(slots, request).map((page) => ({
      ...page,
      size: describe(page.kind, page.first).length,
    }));
    const total = pages.reduce((sum, { count }) => sum + count, 0);
    const length = pages.reduce((sum, { count, size }) => sum + HEADER + count * size, 0);

    // The headers count all that was asked for, but only whole descriptors are sent.
    const reply = [
      ...bigEndian(pages[0]?.first ?? 0, 2),
      ...bigEndian(total, 2),
      ...bigEndian(length, 4),
    ];
    for (const { kind, first, count, size } of pages) {
      reply.push(ElementType[kind], request.volumeTags ? PRIMARY_TAG : 0);
      reply.push(...bigEndian(size, 2), ...bigEndian(count * size, 4));
      for (let address = first; address < first + count; address++) {
        if (reply.length + size > request.allocationLength) return reply;
        reply.push(...describe(kind, address));
      }
    }
    return reply;
  });
}

function chosen(
  slots: number,
  { elementType, start, count: most }: ElementRequest,
): { kind: ElementKind; first: number; count: number }[] {
  let left = most;
  return elementRanges(slots).flatMap(([kind, range]) => {
    if (elementType !== 0 && elementType !== ElementType[kind]) return [];
    const first = Math.max(start, range.first);
    const count = Math.min(left, range.first + range.count - first);
    if (count <= 0) return [];
    left -= count;
    return { kind, first, count };
  });
}

function descriptor(
  kind: ElementKind,
  address: number,
  cartridge: LibraryCartridge | undefined,
  volumeTag: VolumeTag | false,
  identity: InquiryIdentity | undefined,
): number[] {
  const source = cartridge?.source;
  const tag = cartridge && volumeTag ? ascii(volumeTag(cartridge.number), 32) : zeros(32);
  const t10VendorId = identity && [
    ...ascii(identity.vendor, 8),
    ...ascii(identity.product, 16),
    ...ascii(identity.serial),
  ];
  return [
    ...[...bigEndian(address, 2), flags[kind] | (cartridge ? FULL : 0), ...zeros(6)],
    ...(source === undefined ? zeros(3) : [SOURCE_VALID, ...bigEndian(source, 2)]),
    ...(volumeTag ? [...tag, ...zeros(4)] : []),
    ...(t10VendorId ? [0x02, 0x01, 0, ...counted(1, t10VendorId)] : zeros(4)),
  ];
}
