/** A big-endian number. Bytes past the end read as zero. */
export function numberAt(bytes: Uint8Array, start: number, size = 1): number {
  let value = 0;
  for (let at = start; at < start + size; at++) value = value * 256 + (bytes[at] ?? 0);
  return value;
}
