// Replies are written as lists of bytes, so that each reads like its table in the standard.

/** A whole number as `size` big-endian bytes. */
export function bigEndian(value: number, size: number): number[] {
  return Array.from({ length: size }, (_, at) => Math.floor(value / 256 ** (size - 1 - at)) & 0xff);
}

export function zeros(count: number): number[] {
  return new Array<number>(count).fill(0);
}

/** Text padded with spaces to its field's width. */
export function ascii(text: string, width = text.length): number[] {
  return Array.from(text.padEnd(width).slice(0, width), (letter) => letter.charCodeAt(0));
}

/** A body after its own length. */
export function counted(size: number, body: readonly number[]): number[] {
  return [...bigEndian(body.length, size), ...body];
}
