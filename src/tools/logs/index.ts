import type { Device } from '../../driver/device.js';
import { logSense } from '../../protocol/commands/logs.js';
import { CheckConditionError, errorCode, hasSense, MalformedError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import {
  byCode,
  decodeLogPage,
  LAST_LOG_PAGE,
  logFields,
  logPageSize,
  logPages,
  SUBPAGE_LIST,
} from '../../protocol/pages/logs/index.js';
import { HEADER } from '../../protocol/pages/logs/parameters.js';
import { tapeAlertPage } from '../../protocol/pages/logs/tape-alert.js';
import { MAX_ASKED, type Page, type PageCode, pageCode } from '../../protocol/pages/page.js';
import { SenseKey } from '../../protocol/sense.js';
import { INVALID_OPCODE } from '../../protocol/sense-key.js';
import { NOT_RECORDED } from '../../recording/format.js';
import { ifSupported } from '../shared/tolerate.js';

export interface LogOptions {
  /** A name, a number, or `PAGE,SUBPAGE`. Without it, every page that the device lists. */
  page?: string | number | undefined;
}

/** The standard's page has 324 bytes. */
const TAPE_ALERT_ASKED = 4096;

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

/** Reading this page clears it. */
export function isTapeAlert(code: PageCode): boolean {
  return byCode(code, tapeAlertPage) === 0;
}

async function readAll(device: Device): Promise<Page[]> {
  const pages = await readLastingLogs(device);
  if (!listedIn(pages).some(isTapeAlert)) return pages;
  // Last, so that no other page's failure can discard it.
  const alerts = await ifSupported(readPage(device, tapeAlertPage));
  if (!alerts) return pages;
  const next = pages.findIndex((page) => byCode(page, alerts) > 0);
  return pages.toSpliced(next < 0 ? pages.length : next, 0, alerts);
}

/** Every listed page but TapeAlert. */
export async function readLastingLogs(device: Device): Promise<Page[]> {
  const pages = [await requirePage(device, { page: 0, subpage: 0 })];
  const subpages = await ifSupported(readPage(device, { page: 0, subpage: SUBPAGE_LIST }));
  if (subpages) pages.push(subpages);
  for (const code of listedIn(pages).sort(byCode)) {
    // Skip each page's own list of subpages, which only repeats part of the full list.
    if (code.subpage === SUBPAGE_LIST || pages.some((read) => byCode(read, code) === 0)) continue;
    const page = isTapeAlert(code) ? undefined : await ifSupported(readPage(device, code));
    if (page) pages.push(page);
  }
  return pages;
}

/** The page codes that the "supported pages" lists among these pages contain. */
export function listedIn(pages: readonly Page[]): PageCode[] {
  return [
    ...(logFields(pages, 'supported')?.supported ?? []),
    ...(logFields(pages, 'supported-subpages')?.supported ?? []),
  ];
}

export async function requirePage(device: Device, code: PageCode): Promise<Page> {
  const page = await readPage(device, code);
  if (page) return page;
  const name = `${hexNumber(code.page)}${code.subpage ? `,${hexNumber(code.subpage)}` : ''}`;
  throw new MalformedError(`the device's answer to LOG SENSE is not the log page ${name}`, {
    hint: 'It probably does not have that page.',
  });
}

/** Undefined if another page came back: devices that predate subpages ignore that CDB byte. */
export async function readPage(device: Device, code: PageCode): Promise<Page | undefined> {
  const reply = await (isTapeAlert(code) ? fetchAtOnce : fetchBySize)(device, code);
  if (reply.length < HEADER) return undefined;
  const decoded = decodeLogPage(reply, device.inquiry.deviceType);
  return byCode(decoded, code) === 0 ? decoded : undefined;
}

/** Some devices fail when asked for more than they have, and some adapters for an odd length. */
async function fetchBySize(device: Device, code: PageCode): Promise<Uint8Array> {
  const header = await ask(device, code, HEADER);
  const size = header.length < HEADER ? 0 : logPageSize(header);
  return size > HEADER ? ask(device, code, Math.min(size + (size % 2), MAX_ASKED)) : header;
}

async function fetchAtOnce(device: Device, code: PageCode): Promise<Uint8Array> {
  try {
    return await ask(device, code, TAPE_ALERT_ASKED);
  } catch (error) {
    // Older recordings hold the page as two fetches.
    if (errorCode(error) === NOT_RECORDED) return fetchBySize(device, code);
    throw error;
  }
}

function ask(device: Device, { page, subpage }: PageCode, length: number): Promise<Uint8Array> {
  const allocationLength = Math.min(length, device.maxTransfer);
  return device.send(logSense({ page, subpage, allocationLength }));
}
