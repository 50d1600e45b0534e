import { DeviceType } from '../../device-type.js';
import { MalformedError } from '../../errors.js';
import { bit, bits, readField, readFields, uint } from '../../fields.js';
import { records } from '../../replies/layout.js';
import type { Page, PageCode } from '../page.js';
import { conditionPages } from './condition.js';
import { counterPages } from './counters.js';
import { environmentPages } from './environment.js';
import { HEADER, type LogTable } from './parameters.js';
import { portPages } from './ports.js';
import { tapeLogPages } from './tape.js';
import { tapeAlertPage } from './tape-alert.js';

export const LAST_LOG_PAGE = 0x3f;
/** The subpage that lists the others. */
export const SUBPAGE_LIST = 0xff;
/** Room for 64 pages of the greatest length. */
const MAX_BYTES = 4 * 2 ** 20;
/** Disk, WORM, optical, reduced block and zoned. */
const BLOCK_DEVICES = [0x00, 0x04, 0x07, 0x0e, 0x14];

const header = { hasSubpage: bit(0, 6), page: bits(0, 5, 6), subpage: uint(1), length: uint(2, 2) };

type Listed = { page: number; subpage: number; name: string | undefined };

function listing(size: 1 | 2): (body: Uint8Array, deviceType?: number) => { supported: Listed[] } {
  return (body, deviceType) => ({
    supported: records(body, 0, size).map((record) => {
      const code = { page: readField(record, header.page), subpage: record[1] ?? 0 };
      return { ...code, name: tableOf(code, deviceType)?.name };
    }),
  });
}

const subpageList = {
  page: 0x00,
  subpage: SUBPAGE_LIST,
  name: 'supported-subpages',
  aliases: ['ssp'],
  title: 'Supported pages and subpages',
  decode: listing(2),
} as const;

const tables = [
  {
    page: 0x00,
    subpage: 0,
    name: 'supported',
    aliases: ['sp'],
    title: 'Supported pages',
    decode: listing(1),
  },
  subpageList,
  ...counterPages,
  ...environmentPages,
  ...conditionPages,
  ...portPages,
  ...tapeLogPages,
  tapeAlertPage,
] as const;

export const logPages: readonly LogTable[] = [...tables].sort(byCode);

/** The fields of each page that we know, by its name. */
export type LogFields = {
  [Table in (typeof tables)[number] as Table['name']]: ReturnType<Table['decode']>;
};

/** The fields of the page of this name, if it is among them. */
export function logFields<Name extends keyof LogFields>(
  pages: readonly Page[],
  name: Name,
): LogFields[Name] | undefined {
  return pages.find((page) => page.name === name)?.fields as LogFields[Name] | undefined;
}

export function byCode(a: PageCode, b: PageCode): number {
  return a.page - b.page || a.subpage - b.subpage;
}

function tableOf(code: PageCode, deviceType = 0): LogTable | undefined {
  if (code.subpage === SUBPAGE_LIST) return subpageList;
  const table = logPages.find((each) => byCode(each, code) === 0);
  if (table?.tapesOnly && deviceType !== DeviceType.tape) return undefined;
  return table?.blockDevicesOnly && !BLOCK_DEVICES.includes(deviceType) ? undefined : table;
}

/** The length that a page states, with its header. */
export function logPageSize(bytes: Uint8Array): number {
  return HEADER + readField(bytes, header.length);
}

/** Decodes the page at the start of `reply`. */
export function decodeLogPage(reply: Uint8Array, deviceType?: number): Page {
  const { hasSubpage, page, subpage } = readFields(reply, header);
  const code = { page, subpage: hasSubpage ? subpage : 0 };
  const size = logPageSize(reply);
  const bytes = reply.subarray(0, size);
  const table = bytes.length < HEADER ? undefined : tableOf(code, deviceType);
  return {
    ...code,
    ...(table && {
      name: table.name,
      title: table.title,
      fields: table.decode(bytes.subarray(HEADER), deviceType),
    }),
    ...(bytes.length < size && { truncated: true }),
    bytes,
  };
}

/** Decodes pages that follow one another, as a disk's unless told. Zeros after them are padding. */
export function decodeLogPages(bytes: Uint8Array, deviceType?: number): Page[] {
  if (bytes.length > MAX_BYTES) {
    throw new MalformedError(
      `${bytes.length} bytes are too many for log pages: the limit is 4 MiB`,
    );
  }
  let end = bytes.length;
  while (end > 1 && bytes[end - 1] === 0) end--;
  const pages: Page[] = [];
  for (let at = 0; at < end; ) {
    const page = decodeLogPage(bytes.subarray(at), deviceType);
    pages.push(page);
    at += page.bytes.length;
  }
  return pages;
}
