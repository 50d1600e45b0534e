// The diagnostic pages of SCSI Enclosure Services, each by itself. A page has at most 65,539 bytes.
import { numberAt } from '../bytes.js';
import { MalformedError } from '../errors.js';
import { hexBytes, hexNumber } from '../hex.js';
import { decodeText } from '../replies/layout.js';

export const SesPage = { configuration: 1, status: 2, descriptors: 7, additional: 0x0a } as const;

/** Whole pages, by their codes. */
export type SesPages = ReadonlyMap<number, Uint8Array>;

export interface Configuration {
  /** The logical identifier, which all the controllers of one shelf share. */
  shelf: string | undefined;
  vendor: string;
  product: string;
  revision: string;
  /** In the order that the other pages follow. */
  types: { type: number; count: number; subenclosure: number }[];
}

export interface AdditionalStatus {
  /** Valid, and about a slot rather than an expander or a port. */
  isSlot: boolean;
  /** All that follows its index means nothing, as some shelves say of an empty slot. */
  invalid: boolean;
  /** The element that it claims to be about. */
  index: number | undefined;
  countsOverall: boolean;
  slot: number | undefined;
  addresses: string[];
}

export const HEADER_BYTES = 8;
const FIBRE_CHANNEL = 0;
const SAS = 6;
const PHY_BYTES = 28;
const NO_NUMBER = 0xff;

export const generationOf = (page: Uint8Array): number => numberAt(page, 4, 4);

/** Bytes that must be there. */
export function part(page: Uint8Array, start: number, length: number): Uint8Array {
  if (start + length <= page.length) return page.subarray(start, start + length);
  throw new MalformedError(
    `enclosure page ${hexNumber(page[0] ?? 0)} is cut short: it has ${page.length} bytes, and needs ${start + length}`,
    { hint: 'Read the pages again; `sg_ses --page=all -HHHH` saves them whole.' },
  );
}

/** The page that the bytes start with, without what follows it. */
export function firstPage(bytes: Uint8Array): Uint8Array {
  return part(bytes, 0, 4 + numberAt(bytes, 2, 2));
}

export function splitPages(bytes: Uint8Array): SesPages {
  const pages = new Map<number, Uint8Array>();
  for (let at = 0; at < bytes.length; ) {
    const page = firstPage(bytes.subarray(at));
    pages.set(numberAt(page, 0), page);
    at += page.length;
  }
  return pages;
}

/** Zeros stand for none. */
function nameIn(bytes: Uint8Array): string | undefined {
  return bytes.length === 8 && bytes.some(Boolean) ? `0x${hexBytes(bytes, '')}` : undefined;
}

export function decodeConfiguration(page: Uint8Array): Configuration {
  const primary = part(page, HEADER_BYTES, 40);
  let at = HEADER_BYTES;
  let headers = 0;
  for (let left = numberAt(page, 1); left >= 0; left--) {
    const head = part(page, at, 4);
    headers += numberAt(head, 2);
    at += 4 + numberAt(head, 3);
  }
  return {
    shelf: nameIn(primary.subarray(4, 12)),
    vendor: decodeText(primary.subarray(12, 20)),
    product: decodeText(primary.subarray(20, 36)),
    revision: decodeText(primary.subarray(36, 40)),
    types: Array.from({ length: headers }, (_, index) => {
      const [type = 0, count = 0, subenclosure = 0] = part(page, at + index * 4, 4);
      return { type, count, subenclosure };
    }),
  };
}

/** One for each element, the overall ones included. */
export function decodeDescriptors(page: Uint8Array): string[] {
  const names: string[] = [];
  for (let at = HEADER_BYTES; at + 4 <= page.length; ) {
    const name = part(page, at + 4, numberAt(page, at + 2, 2));
    names.push(decodeText(name.includes(0) ? name.subarray(0, name.indexOf(0)) : name));
    at += 4 + name.length;
  }
  return names;
}

export function decodeAdditional(page: Uint8Array): AdditionalStatus[] {
  const found: AdditionalStatus[] = [];
  for (let at = HEADER_BYTES; at + 2 <= page.length; ) {
    const descriptor = part(page, at, 2 + numberAt(page, at + 1));
    found.push(additionalStatus(descriptor));
    at += descriptor.length;
  }
  return found;
}

function additionalStatus(descriptor: Uint8Array): AdditionalStatus {
  const flags = numberAt(descriptor, 0);
  const hasIndex = (flags & 0x10) !== 0;
  const body = descriptor.subarray(hasIndex ? 4 : 2);
  const isSasSlot = (flags & 0x0f) === SAS && numberAt(body, 1) >> 6 === 0;
  const invalid = (flags & 0x80) !== 0;
  const isSlot = !invalid && body.length > 0 && (isSasSlot || (flags & 0x0f) === FIBRE_CHANNEL);
  const phys = body.subarray(hasIndex ? 4 : 2);
  const addresses = Array.from({ length: isSlot && isSasSlot ? numberAt(body, 0) : 0 }, (_, phy) =>
    nameIn(phys.subarray(phy * PHY_BYTES + 12, phy * PHY_BYTES + 20)),
  );
  return {
    isSlot,
    invalid,
    index: hasIndex ? descriptor[3] : undefined,
    countsOverall: hasIndex && (numberAt(descriptor, 2) & 3) === 1,
    slot: isSlot && hasIndex && body[3] !== NO_NUMBER ? body[3] : undefined,
    addresses: addresses.filter((address) => address !== undefined),
  };
}
