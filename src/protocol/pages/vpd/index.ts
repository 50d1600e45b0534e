// Vital product data: finds each page's table by its code and its device type.
import { MalformedError } from '../../errors.js';
import { readField, uint } from '../../fields.js';
import type { Page, PageName } from '../page.js';
import { blockPages } from './block.js';
import { commonPages } from './common.js';
import { HEADER, type VpdPage } from './layout.js';
import { tapePages } from './tape.js';

const supported: VpdPage = {
  page: 0,
  name: 'supported',
  aliases: ['sv'],
  title: 'Supported VPD pages',
  decode: (bytes) => ({
    supported: Array.from(bytes.subarray(HEADER), (page) => ({
      page,
      name: findVpdPage(page, typeOf(bytes))?.name,
    })),
  }),
};

const catalog = [supported, ...commonPages, ...blockPages, ...tapePages];
const pageLength = uint(2, 2);
const MAX_PAGES = 4096;

export const vpdPages: readonly (VpdPage & PageName)[] = catalog.map((page) => ({
  ...page,
  subpage: 0,
}));

const typeOf = (bytes: Uint8Array): number => (bytes[0] ?? 0) & 0x1f;

function findVpdPage(code: number, deviceType: number): VpdPage | undefined {
  return catalog.find(
    ({ page, deviceTypes }) => page === code && (deviceTypes?.includes(deviceType) ?? true),
  );
}

/** The size that a page's header states, with the header. */
export function vpdPageSize(bytes: Uint8Array): number {
  return HEADER + readField(bytes, pageLength);
}

/**
 * A device that ignores the EVPD bit sends standard data, whose byte 1 reads as page 0x00 or 0x80.
 * Its version makes an absurd length. With version 0, its own length in byte 4 gives it away.
 */
export function isStandardInquiry(bytes: Uint8Array): boolean {
  const [, page, , , first = 0] = bytes;
  if (page !== 0 && page !== 0x80) return false;
  const length = readField(bytes, pageLength);
  if (length > 0x100) return true;
  return length > 0 && length <= 2 && (page === 0 ? first > 0 && first < 0x80 : first === 0x1f);
}

/** The page at the start of `reply`, which has a whole header. */
export function decodeVpdPage(reply: Uint8Array): Page {
  const size = vpdPageSize(reply);
  const bytes = reply.subarray(0, size);
  const page = bytes[1] ?? 0;
  const known = findVpdPage(page, typeOf(bytes));
  return {
    page,
    subpage: 0,
    ...(known && { name: known.name, title: known.title, fields: known.decode(bytes) }),
    ...(bytes.length < size && { truncated: true }),
    bytes,
  };
}

/** Decodes pages that follow one another. Padding after the last is dropped. */
export function decodeVpdPages(bytes: Uint8Array): Page[] {
  if (bytes.length < HEADER) {
    throw new MalformedError(
      `a VPD page has at least ${HEADER} bytes, and this has ${bytes.length}`,
    );
  }
  if (isStandardInquiry(bytes)) {
    throw new MalformedError('No VPD pages: this is standard INQUIRY data', {
      hint: 'Use `scsi decode inquiry`.',
    });
  }
  const pages: Page[] = [];
  let rest = bytes;
  do {
    if (pages.length === MAX_PAGES) {
      throw new MalformedError(
        `more than ${MAX_PAGES} VPD pages follow one another, which is the limit`,
      );
    }
    const page = decodeVpdPage(rest);
    pages.push(page);
    rest = rest.subarray(page.bytes.length);
  } while (rest.length >= HEADER && !isPadding(rest));
  return pages;
}

function isPadding(rest: Uint8Array): boolean {
  return [0, 0xff].some((filler) => rest.every((byte) => byte === filler));
}
