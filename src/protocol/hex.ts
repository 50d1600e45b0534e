/** `001b`: at least `width` digits. */
export function hexDigits(value: number | bigint, width = 2): string {
  return value.toString(16).padStart(width, '0');
}

/** `0x1b` */
export function hexNumber(value: number | bigint): string {
  return `0x${hexDigits(value)}`;
}

/** `12 00 24` */
export function hexBytes(bytes: Iterable<number>, separator = ' '): string {
  return Array.from(bytes, (byte) => hexDigits(byte)).join(separator);
}
