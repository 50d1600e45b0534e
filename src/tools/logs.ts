import type { Device } from '../driver/device.js';
import { logSense } from '../protocol/commands/logs.js';
import { CheckConditionError, hasSense, MalformedError } from '../protocol/errors.js';
import { hexNumber } from '../protocol/hex.js';
import {
  byCode,
  decodeLogPage,
  LAST_LOG_PAGE,
  logFields,
  logPageSize,
  logPages,
  SUBPAGE_LIST,
} from '../protocol/pages/logs/index.js';
import { HEADER } from '../protocol/pages/logs/parameters.js';
import { MAX_ASKED, type Page, type PageCode, pageCode } from '../protocol/pages/page.js';
import { SenseKey } from '../protocol/sense.js';
import { INVALID_OPCODE } from '../protocol/sense-key.js';
import { ifSupported } from './tolerate.js';

export interface LogOptions {
  /** A name, a number, or `PAGE,SUBPAGE`. Without it, every page that the device lists. */
  page?: string | number | undefined;
}

/** Reads log pages. A device that keeps no logs, or lacks the page, rejects with its own sense. */
export async function readLogs(device: Device, { page }: LogOptions = {}): Promise<Page[]> {
  try {
    if (page === undefined) return await readAll(device);
    return [await requirePage(device, pageCode(String(page), logPages, LAST_LOG_PAGE))];
  } catch (error) {
    if (error instanceof CheckConditionError && hasSense(error, SenseKey.illegalRequest)) {
      error.hint =
        page === undefined || error.sense?.asc === INVALID_OPCODE
          ? 'This device keeps no logs, as is usual for virtual disks, USB bridges and CD drives. For an ATA disk, try smartctl.'
          : `This device does not have the log page "${page}". The page "supported" lists those that it has.`;
    }
    throw error;
  }
}

async function readAll(device: Device): Promise<Page[]> {
  const pages = [await requirePage(device, { page: 0, subpage: 0 })];
  const subpages = await ifSupported(readPage(device, { page: 0, subpage: SUBPAGE_LIST }));
  if (subpages) pages.push(subpages);
  const listed = [
    ...(logFields(pages, 'supported')?.supported ?? []),
    ...(logFields(pages, 'supported-subpages')?.supported ?? []),
  ];
  for (const code of listed.sort(byCode)) {
    // Each page's own list of subpages repeats a part of the whole list.
    if (code.subpage === SUBPAGE_LIST || pages.some((read) => byCode(read, code) === 0)) continue;
    const page = await ifSupported(readPage(device, code));
    if (page) pages.push(page);
  }
  return pages;
}

async function requirePage(device: Device, code: PageCode): Promise<Page> {
  const page = await readPage(device, code);
  if (page) return page;
  const name = `${hexNumber(code.page)}${code.subpage ? `,${hexNumber(code.subpage)}` : ''}`;
  throw new MalformedError(`the device's answer to LOG SENSE is not the log page ${name}`, {
    hint: 'It probably does not have that page.',
  });
}

/** Undefined if something else came: devices from before subpages ignore that byte of the CDB. */
async function readPage(device: Device, { page, subpage }: PageCode): Promise<Page | undefined> {
  const ask = (allocationLength: number): Promise<Uint8Array> =>
    device.send(logSense({ page, subpage, allocationLength }));
  // Some devices fail when asked for more than they have, and some adapters for an odd length.
  const header = await ask(HEADER);
  if (header.length < HEADER) return undefined;
  const size = logPageSize(header);
  const reply =
    size > HEADER ? await ask(Math.min(size + (size % 2), MAX_ASKED, device.maxTransfer)) : header;
  const decoded = decodeLogPage(reply, device.inquiry.deviceType);
  return reply.length >= HEADER && byCode(decoded, { page, subpage }) === 0 ? decoded : undefined;
}
