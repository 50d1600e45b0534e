// A part of a reply that tells one unit, cartridge or host from another.

export interface Name {
  /** A view into the reply. */
  bytes: Uint8Array;
  /**
   * `hex` is a binary name spelled in digits. `vendor` is text that may or may not be a name.
   * `undecoded` may hold names anywhere, and no verb reads it.
   */
  kind: 'text' | 'binary' | 'hex' | 'vendor' | 'undecoded';
  /** ATA swaps the bytes of each word. */
  swapped?: boolean;
}

/** Such as `PowerSupply01` and `12.0V`. */
const LABEL = /^([a-z-]+\d{1,3}|[\d.]+V)$/i;

export const latin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');
export const text = (bytes: Uint8Array): Name => ({ bytes, kind: 'text' });
export const binary = (bytes: Uint8Array): Name => ({ bytes, kind: 'binary' });
export const undecoded = (bytes: Uint8Array): Name => ({ bytes, kind: 'undecoded' });
export const opaque = (bytes: Uint8Array): Name =>
  /^[ -~]+\0*$/.test(latin1(bytes)) ? text(bytes) : binary(bytes);

export function wordsIn(bytes: Uint8Array, pattern: RegExp): Name[] {
  return [...latin1(bytes).matchAll(pattern)].map(({ index, 0: word }) => ({
    bytes: bytes.subarray(index, index + word.length),
    kind: 'vendor',
  }));
}

/** Where a vendor chooses the layout: the words that look like serial numbers, addresses or hosts. */
export function likelyNames(bytes: Uint8Array): Name[] {
  return wordsIn(bytes, /[a-z\d][a-z\d.:-]{5,}/gi).filter((name) => {
    const word = latin1(name.bytes);
    return /\d|\..+\./.test(word) && !LABEL.test(word);
  });
}

/** The items of a list. Each has a header whose last `width` bytes count the bytes that follow. */
export function items(list: Uint8Array, header: number, width: 1 | 2): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let at = 0; at + header <= list.length; ) {
    const length = list.subarray(at + header - width, at + header).reduce((a, b) => a * 256 + b, 0);
    found.push(list.subarray(at, at + header + length));
    at += header + length;
  }
  return found;
}
