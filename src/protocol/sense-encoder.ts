import { type FieldPointer, PROGRESS_SCALE } from './sense-details.js';

export interface SenseInput {
  key: number;
  asc: number;
  ascq: number;
  information?: bigint | number | undefined;
  commandSpecific?: bigint | number | undefined;
  /** From 0 to 1. It shares its bytes with `fieldPointer`, which wins. */
  progress?: number | undefined;
  fieldPointer?: FieldPointer | undefined;
  deferred?: boolean | undefined;
  filemark?: boolean | undefined;
  endOfMedium?: boolean | undefined;
  incorrectLength?: boolean | undefined;
  /** @internal One more descriptor, whole. The sense is then in that format, whatever was asked. */
  descriptor?: readonly number[] | undefined;
}

/** Sense data as a target sends it. Fixed format leaves out numbers that need more than 32 bits. */
export function encodeSense(sense: SenseInput, format: 'fixed' | 'descriptor'): Uint8Array {
  return format === 'fixed' && !sense.descriptor ? encodeFixed(sense) : encodeDescriptors(sense);
}

function encodeFixed(sense: SenseInput): Uint8Array {
  const information = fittedBytes(sense.information, 4);
  const bytes = new Uint8Array(18);
  bytes[0] = (information ? 0x80 : 0) | (sense.deferred ? 0x71 : 0x70);
  bytes[2] = streamFlags(sense) | sense.key;
  bytes.set(information ?? [], 3);
  bytes[7] = bytes.length - 8;
  bytes.set(fittedBytes(sense.commandSpecific, 4) ?? [], 8);
  bytes.set([sense.asc, sense.ascq], 12);
  bytes.set(keySpecific(sense) ?? [], 15);
  return bytes;
}

function encodeDescriptors(sense: SenseInput): Uint8Array {
  const information = fittedBytes(sense.information, 8);
  const commandSpecific = fittedBytes(sense.commandSpecific, 8);
  const specific = keySpecific(sense);
  const flags = streamFlags(sense);
  const list = [
    ...(information ? [0x00, 10, 0x80, 0, ...information] : []),
    ...(commandSpecific ? [0x01, 10, 0, 0, ...commandSpecific] : []),
    ...(specific ? [0x02, 6, 0, 0, ...specific, 0] : []),
    ...(flags ? [0x04, 2, 0, flags] : []),
    ...(sense.descriptor ?? []),
  ];
  const code = sense.deferred ? 0x73 : 0x72;
  return Uint8Array.of(code, sense.key, sense.asc, sense.ascq, 0, 0, 0, list.length, ...list);
}

function streamFlags({ filemark, endOfMedium, incorrectLength }: SenseInput): number {
  return (filemark ? 0x80 : 0) | (endOfMedium ? 0x40 : 0) | (incorrectLength ? 0x20 : 0);
}

function keySpecific({ fieldPointer, progress }: SenseInput): number[] | undefined {
  if (fieldPointer) {
    const { inCdb, byte, bit } = fieldPointer;
    const flags = 0x80 | (inCdb ? 0x40 : 0) | (bit === undefined ? 0 : 0x08 | bit);
    return [flags, byte >> 8, byte & 0xff];
  }
  if (progress === undefined) return undefined;
  const scaled = Math.max(0, Math.min(PROGRESS_SCALE - 1, Math.floor(progress * PROGRESS_SCALE)));
  return [0x80, scaled >> 8, scaled & 0xff];
}

/** Undefined if there is no value or it does not fit. A negative one is in two's complement. */
function fittedBytes(value: bigint | number | undefined, size: number): number[] | undefined {
  if (value === undefined || value >= 2 ** (size * 8)) return undefined;
  const whole = BigInt(value);
  return Array.from({ length: size }, (_, at) =>
    Number((whole >> BigInt((size - 1 - at) * 8)) & 0xffn),
  );
}
