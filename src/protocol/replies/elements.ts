// What a medium changer says of its elements: the places where a cartridge can be.
import { bit, bits, uint } from '../fields.js';
import { decodeText, layoutDecoder } from './layout.js';

/** In the order that the element address page lists them. */
export const ElementType = { picker: 1, storage: 2, mail: 3, drive: 4 } as const;
export type ElementKind = keyof typeof ElementType;

export const ELEMENT_ADDRESS_PAGE = 0x1d;

export interface ElementRange {
  first: number;
  count: number;
}

export interface ElementDescriptor {
  type: number;
  address: number;
  full: boolean;
  /** The element is in an abnormal state, which `asc` and `ascq` name. */
  exception: boolean;
  asc?: number;
  ascq?: number;
  /** Where its cartridge came from. */
  source?: number;
  volumeTag?: string;
}

export interface ElementStatus {
  /** How many match the request; `elements` is shorter if the allocation was. */
  available?: number;
  elements: ElementDescriptor[];
}

const HEADER = 8;
const SHORTEST_DESCRIPTOR = 4;
const TAG_START = 12;
const TAG_END = TAG_START + 32;

const decodeHeader = layoutDecoder({ available: uint(2, 2) });
const decodePageHeader = layoutDecoder({
  type: bits(0, 3, 4),
  tagged: bit(1, 7),
  size: uint(2, 2),
  length: uint(5, 3),
});
const decodeFields = layoutDecoder({
  address: uint(0, 2),
  exception: bit(2, 2),
  full: bit(2, 0),
  asc: uint(4),
  ascq: uint(5),
  sourceValid: bit(9, 7),
  source: uint(10, 2),
});
const decodeRange = layoutDecoder({ first: uint(0, 2), count: uint(2, 2) });

/** Goes by each page's length. The reply's own is not trusted: tgt's is 8 bytes short. */
export function decodeElementStatus(reply: Uint8Array): ElementStatus {
  const elements: ElementDescriptor[] = [];
  for (let rest = reply.subarray(HEADER); rest.length >= HEADER; ) {
    const { type = 0, tagged = false, size = 0, length = 0 } = decodePageHeader(rest);
    if (type === 0 || size < SHORTEST_DESCRIPTOR) break;
    const page = rest.subarray(HEADER, HEADER + length);
    // A descriptor that was cut short counts only if all that is read of it came.
    const needed = Math.min(size, tagged ? TAG_END : TAG_START);
    for (let at = 0; at + needed <= page.length; at += size) {
      elements.push(decodeDescriptor(type, page.subarray(at, at + needed)));
    }
    rest = rest.subarray(HEADER + length);
  }
  return { ...decodeHeader(reply), elements };
}

function decodeDescriptor(type: number, bytes: Uint8Array): ElementDescriptor {
  const { sourceValid, source, ...fields } = decodeFields(bytes);
  const [volumeTag] = decodeText(bytes.subarray(TAG_START)).split(/ *\0/);
  return {
    type,
    address: 0,
    full: false,
    exception: false,
    ...fields,
    ...(sourceValid && source !== undefined && { source }),
    ...(volumeTag && { volumeTag }),
  };
}

/** From the element address page, with its header. Undefined if the page stops before that kind. */
export function elementRange(page: Uint8Array, kind: ElementKind): ElementRange | undefined {
  const { first, count } = decodeRange(page.subarray(4 * ElementType[kind] - 2));
  return first === undefined || count === undefined ? undefined : { first, count };
}
