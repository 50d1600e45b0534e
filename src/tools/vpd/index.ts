import type { Device } from '../../driver/device.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { CheckConditionError, hasSense, MalformedError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import { MAX_ASKED, type Page } from '../../protocol/pages/page.js';
import { decodeVpdPage, isStandardInquiry, vpdPageSize } from '../../protocol/pages/vpd/index.js';
import { HEADER } from '../../protocol/pages/vpd/layout.js';
import { SenseKey } from '../../protocol/sense.js';
import { ifSupported } from '../shared/tolerate.js';
import { vpdCandidates } from './choice.js';

export interface VpdOptions {
  /** A name or a number. Without it, every page that the device lists. */
  page?: string | number | undefined;
}

const NO_PAGES =
  'This device has no VPD pages, as is usual for old drives and USB bridges. `scsi inquiry` shows what it is.';

/** Reads VPD pages. A device that lacks the page rejects with its own sense. */
export async function readVpd(device: Device, { page }: VpdOptions = {}): Promise<Page[]> {
  try {
    if (page === undefined) return await readAll(device);
    return [await readChosen(device, page)];
  } catch (error) {
    if (error instanceof CheckConditionError && hasSense(error, SenseKey.illegalRequest)) {
      error.hint =
        page === undefined
          ? NO_PAGES
          : `This device does not have the VPD page "${page}". The page "supported" lists those that it has.`;
    }
    throw error;
  }
}

async function readChosen(device: Device, choice: string | number): Promise<Page> {
  const [code, other] = vpdCandidates(String(choice), device.inquiry.deviceType);
  if (other === undefined || typeof choice === 'number') return requirePage(device, code);
  return (await ifSupported(readPage(device, code))) ?? requirePage(device, other);
}

async function readAll(device: Device): Promise<Page[]> {
  const list = await requirePage(device, 0);
  const pages = [list];
  for (const code of new Set(list.bytes.subarray(HEADER))) {
    const page = code === 0 ? undefined : await ifSupported(readPage(device, code));
    if (page) pages.push(page);
  }
  return pages;
}

async function requirePage(device: Device, code: number): Promise<Page> {
  const page = await readPage(device, code);
  if (page) return page;
  throw new MalformedError(
    `No VPD pages: the device answered a request for page ${hexNumber(code)} with other data`,
    {
      hint: 'Old drives and USB bridges send their standard INQUIRY data instead. `scsi inquiry` shows that.',
    },
  );
}

/** Undefined if the reply is not the page that was asked for. */
async function readPage(device: Device, page: number): Promise<Page | undefined> {
  const ask = (allocationLength: number): Promise<Uint8Array> =>
    device.send(inquiryVpd({ page, allocationLength }));
  const isPage = (reply: Uint8Array): boolean =>
    reply.length >= HEADER && reply[1] === page && !isStandardInquiry(reply);
  // Some devices fail when asked for more than they have, and some adapters for an odd length.
  const header = await ask(HEADER);
  if (!isPage(header)) return undefined;
  const size = vpdPageSize(header);
  const reply =
    size > HEADER ? await ask(Math.min(size + (size % 2), MAX_ASKED, device.maxTransfer)) : header;
  return isPage(reply) ? decodeVpdPage(reply) : undefined;
}
