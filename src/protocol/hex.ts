/** `0x1b` */
export function hexNumber(value: number | bigint): string {
  return `0x${value.toString(16).padStart(2, '0')}`;
}

/** `12 00 24` */
export function hexBytes(bytes: Iterable<number>, separator = ' '): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(separator);
}
