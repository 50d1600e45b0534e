const CASTAGNOLI = 0x82f63b78;

const table = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CASTAGNOLI : crc >>> 1;
  return crc;
});

/** iSCSI's digest. It travels with its least significant byte first. */
export function crc32c(data: Uint8Array, start = 0, end = data.length, soFar = 0): number {
  let crc = ~soFar;
  for (let at = start; at < end; at++) {
    crc = (table[(crc ^ (data[at] as number)) & 0xff] as number) ^ (crc >>> 8);
  }
  return ~crc >>> 0;
}
