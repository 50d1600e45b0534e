import { hexBytes, hexDigits } from '../protocol/hex.js';
import { snakeCase } from './json.js';

export type Cell = string | number | bigint | boolean | undefined;

/** Unicode's Cc and Bidi_Control, spelled out because looking them up takes a millisecond. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is sought
const CONTROLS = /[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/g;

/** Shows control characters as escapes, so that text from a device cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(CONTROLS, (character) => `\\x${hexDigits(character.charCodeAt(0), 2)}`);
}

function showCell(cell: Cell): string {
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return printable(String(cell ?? ''));
}

/** Aligned columns without borders. */
export function columns(rows: readonly (readonly Cell[])[]): string {
  if (rows.length === 0) return '';
  // Required late, since it takes a tenth of a short run's time and many runs draw no table.
  const { getBorderCharacters, table }: typeof import('table') = require('table');
  const drawn = table(
    rows.map((row) => row.map(showCell)),
    {
      border: getBorderCharacters('void'),
      columnDefault: { paddingLeft: 0, paddingRight: 2 },
      drawHorizontalLine: () => false,
    },
  );
  return drawn
    .split('\n')
    .map((line) => line.trimEnd())
    .join('\n')
    .trimEnd();
}

/** One label and value a line. Absent values are left out. */
export function properties(values: Readonly<Record<string, Cell>>): string {
  const present = Object.entries(values).filter(([, value]) => value !== undefined);
  const labels = present.map(([label]) => printable(label));
  const width = Math.max(...labels.map(({ length }) => length));
  return present
    .map(([, value], at) => `${labels[at]?.padEnd(width)}  ${showCell(value)}`.trimEnd())
    .join('\n');
}

/** `allocationLength` as `allocation length`. */
export function words(name: string): string {
  return snakeCase(name).replaceAll('_', ' ');
}

export function byteSize(bytes: number | bigint): string {
  const units = ['B', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB', 'EiB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, Number(bytes))) / 10));
  return `${Number((Number(bytes) / 1024 ** power).toFixed(1))} ${units[power]}`;
}

/** `2048 blocks of 512 bytes (1 MiB)` */
export function capacityText({ blocks, blockSize }: { blocks: bigint; blockSize: number }): string {
  return `${blocks} blocks of ${blockSize} bytes (${byteSize(blocks * BigInt(blockSize))})`;
}

/** Rounded down, so that 100% means finished. */
export function percentText(part: number): string {
  return `${Math.floor(part * 100)}%`;
}

/** Ends a sentence about a running job, if the unit says how far it is. */
export function partDone(part: number | undefined): string {
  return part === undefined ? '' : `, ${percentText(part)} done`;
}

/** `3:07` */
export function minutes(seconds: number): string {
  const whole = Math.floor(Math.abs(seconds));
  return `${seconds < 0 ? '-' : ''}${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, '0')}`;
}

/** Offset, hex and ASCII, 16 bytes a line. */
export function hexDump(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let offset = 0; offset < bytes.length; offset += 16) {
    const row = bytes.subarray(offset, offset + 16);
    const ascii = String.fromCharCode(...row).replace(/[^ -~]/g, '.');
    lines.push(`${hexDigits(offset, 6)}  ${hexBytes(row).padEnd(47)}  ${ascii}`);
  }
  return lines.join('\n');
}
