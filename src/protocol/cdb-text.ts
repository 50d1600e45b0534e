import { MAX_CDB_LENGTH, MIN_CDB_LENGTH } from './define.js';
import { UsageError } from './errors.js';

const MAX_TEXT_LENGTH = 1024;

/** Reads a CDB as people type it: always hex, in one run or parted by spaces, commas or colons. */
export function parseCdb(text: string): Uint8Array {
  const hint = 'Write each byte in hex, as in `12 00 00 00 24 00`.';
  if (text.length > MAX_TEXT_LENGTH) {
    throw new UsageError(`the CDB is over ${MAX_TEXT_LENGTH} characters long`, { hint });
  }
  // An empty place between two separators is a lost byte, which would shift all the rest.
  if (/[,:]\s*[,:]/.test(text))
    throw new UsageError('the CDB has an empty place between separators', { hint });
  const words = text.split(/[\s,:]+/).filter(Boolean);
  const bytes = words.flatMap((word) => {
    const digits = digitsOf(word);
    if (!/^[0-9a-f]+$/i.test(digits))
      throw new UsageError(`"${word}" in the CDB is not hex`, { hint });
    if (digits.length > 1 && digits.length % 2 === 1) {
      throw new UsageError(`"${word}" in the CDB is not a whole number of bytes`, { hint });
    }
    if (digits.length > 2 && words.some((other) => digitsOf(other).length === 1)) {
      throw new UsageError(`"${word}" in the CDB is more than a byte`, { hint });
    }
    return (digits.match(/..?/g) ?? []).map((pair) => Number.parseInt(pair, 16));
  });
  return Uint8Array.from(bytes);
}

/** Programs write 0x12, and manuals 12h. */
const digitsOf = (word: string): string => word.replace(/^0x/i.test(word) ? /^0x/i : /h$/i, '');

/** `standard` is what the standards say of the opcode; a vendor's length is never guessed. */
export function checkCdbLength(
  cdb: Uint8Array,
  standard: { name: string; length: number } | undefined,
): void {
  if (standard && cdb.length !== standard.length) {
    const padded = cdb.length > standard.length && !cdb.subarray(standard.length).some(Boolean);
    throw new UsageError(
      `the CDB has ${cdb.length} bytes, but ${standard.name} has ${standard.length}`,
      padded
        ? { hint: 'Leave out the zeros that pad it. Linux adds them for an ATAPI drive.' }
        : {},
    );
  }
  if (cdb.length < MIN_CDB_LENGTH || cdb.length > MAX_CDB_LENGTH) {
    throw new UsageError(
      `the CDB has ${cdb.length} bytes, but a CDB has ${MIN_CDB_LENGTH} to ${MAX_CDB_LENGTH}`,
    );
  }
}
