// Stand-ins are numbered, not derived from the names, so that nothing can be worked back from them.

import { ATA_SECTOR } from '../../protocol/ata/identify.js';
import type { Exchange } from '../../recording/format.js';
import { latin1, type Name } from './name.js';
import { FIRST_VENDOR_PAGE, identifyDataIn, namesIn, vpdPageOf } from './names.js';

/** Bytes are held as Latin-1 text, to be searched. Both halves have the same length. */
type Swap = readonly [name: string, standIn: string];

interface Swaps {
  /** Too long to occur by chance. */
  anywhere: Swap[];
  /** Short names and the first part of long ones, sought only where a vendor chooses the layout. */
  inVendorData: Swap[];
}

const SURE_LENGTH = 6;
const SHORTEST_SOUGHT = 4;
const SHORT_SERIAL = 8;

const bytesOf = (text: string): Buffer => Buffer.from(text, 'latin1');
const hexOf = (text: string): string => bytesOf(text).toString('hex');
const reversed = (text: string): string => latin1(bytesOf(text).reverse());
const wide = (text: string): string => [...text].join('\0');
const swapPairs = (text: string, from = 0): string =>
  text.slice(0, from) + text.slice(from).replace(/(.)(.)/gs, '$2$1');

/** Replaces each name where the standards put it, and then wherever else it is found. */
export function redact(exchanges: readonly Exchange[], product: string): Exchange[] {
  const standIns = new StandIns();
  const places = exchanges.map(({ cdb, data }) => namesIn(cdb, data, product));
  // A vendor's field often holds a part of the serial number, which must be known first.
  for (const name of places.flat()) if (name.kind !== 'vendor') standIns.replace(name);

  return exchanges.map((exchange, index) => {
    const { cdb, data: original, end } = exchange;
    const data = Uint8Array.from(original);
    for (const name of places[index] ?? [])
      data.set(bytesOf(standIns.replace(name)), name.bytes.byteOffset - original.byteOffset);
    const { anywhere, inVendorData } = standIns;
    const page = vpdPageOf(cdb);
    if (cdb[0] === 0x12 && (page === undefined || page >= FIRST_VENDOR_PAGE)) {
      const start = page === undefined ? 36 : 4;
      overwrite(original.subarray(start), inVendorData, data.subarray(start));
    }
    overwrite(original, anywhere, data);
    mendChecksum(identifyDataIn(cdb, data));
    if ('sense' in end)
      return { ...exchange, data, end: { ...end, sense: overwrite(end.sense, anywhere) } };
    // A message may name the device by a path that holds its serial number.
    return { ...exchange, data, end: { code: end.code, message: `redacted (${end.code})` } };
  });
}

class StandIns implements Swaps {
  readonly anywhere: Swap[] = [];
  readonly inVendorData: Swap[] = [];
  readonly #known = new Map<string, string>();

  /** What goes in the name's place, padding and all. */
  replace({ bytes, kind, swapped }: Name): string {
    if (kind === 'undecoded') return '\0'.repeat(bytes.length);
    const order = (text: string): string => (swapped ? swapPairs(text) : text);
    const field = order(latin1(bytes));
    if (kind === 'binary') return order(this.#binary(field));
    if (kind === 'hex') {
      const digits = hexOf(this.#binary(latin1(Buffer.from(field, 'hex'))));
      return /[a-f]/.test(field) ? digits : digits.toUpperCase();
    }
    return order(field.replace(/[^\0 ](.*[^\0 ])?/s, (name) => this.#text(name, kind === 'text')));
  }

  #text(name: string, seek: boolean): string {
    const known = this.#known.get(name);
    if (known) return known;
    const standIn = `X${this.#known.size + 1}`.padEnd(name.length, 'X').slice(0, name.length);
    this.#known.set(name, standIn);
    // Zeros stand for no serial number, and are everywhere.
    if (!seek || name.length < SHORTEST_SOUGHT || /^0+$/.test(name)) return standIn;
    const spellings = [String, wide, hexOf, (text: string) => hexOf(text).toUpperCase()];
    this.#seek(name.length >= SURE_LENGTH, [name, standIn], spellings);
    if (name.length > SHORT_SERIAL)
      this.#seek(false, [name, standIn], [(text) => text.slice(0, SHORT_SERIAL)]);
    return standIn;
  }

  #binary(name: string): string {
    if (/^(\0*|\xff*)$/.test(name)) return name;
    const known = this.#known.get(name);
    if (known) return known;
    const bytes = Buffer.alloc(name.length);
    const width = Math.min(2, name.length);
    bytes.writeUIntBE((this.#known.size + 1) % 256 ** width, name.length - width, width);
    // The first four bits give the format of an NAA name.
    if (name.length > width) bytes[0] = name.charCodeAt(0) & 0xf0;
    const standIn = latin1(bytes);
    this.#known.set(name, standIn);
    if (name.length < SHORTEST_SOUGHT) return standIn;
    // One that is nearly all zeros could be any counter.
    const isDistinct = name.replaceAll('\0', '').length >= 3;
    const upper = (text: string): string => hexOf(text).toUpperCase();
    this.#seek(isDistinct, [name, standIn], [reversed, String, hexOf, upper]);
    return standIn;
  }

  #seek(sure: boolean, [name, standIn]: Swap, spellings: ((text: string) => string)[]): void {
    const swaps = sure ? this.anywhere : this.inVendorData;
    swaps.push(...spellings.map((spell): Swap => [spell(name), spell(standIn)]));
    // Where one name holds another, the inner one keeps its own stand-in.
    swaps.sort(([a], [b]) => b.length - a.length);
  }
}

/** Searches `original`, also with its words swapped at either alignment, and writes to `target`. */
function overwrite(
  original: Uint8Array,
  swaps: readonly Swap[],
  target: Uint8Array = Uint8Array.from(original),
): Uint8Array {
  const text = latin1(original);
  for (const from of [1, 0, undefined]) {
    const view = from === undefined ? text : swapPairs(text, from);
    const place = (at: number): number => {
      const partner = from === undefined || at < from ? at : from + ((at - from) ^ 1);
      return partner < text.length ? partner : at;
    };
    for (const [name, standIn] of swaps) {
      for (let at = view.indexOf(name); at >= 0; at = view.indexOf(name, at + name.length))
        for (const [offset, byte] of bytesOf(standIn).entries()) target[place(at + offset)] = byte;
    }
  }
  return target;
}

function mendChecksum(identifyData: Uint8Array | undefined): void {
  const last = ATA_SECTOR - 1;
  if (!identifyData || identifyData.length < ATA_SECTOR || identifyData[last - 1] !== 0xa5) return;
  identifyData[last] = -identifyData.subarray(0, last).reduce((a, b) => a + b, 0) & 0xff;
}
