// The 256 little-endian words of IDENTIFY DEVICE.

export const ATA_SECTOR = 512;

export interface AtaSecurity {
  supported: boolean;
  /** A user password is set. */
  enabled: boolean;
  locked: boolean;
  frozen: boolean;
  /** Too many wrong passwords were tried since the last reset. */
  countExpired: boolean;
  enhancedErase: boolean;
  /** The master password can erase the disk, but not unlock it. */
  maximumLevel: boolean;
  /** The disk's own estimates. The highest value (510, or 65,534) means at least that long. */
  eraseMinutes?: number;
  enhancedEraseMinutes?: number;
}

/** A feature whose word is marked invalid counts as unsupported. */
export interface AtaIdentity {
  model: string;
  serial: string;
  firmware: string;
  /** 16 hex digits. */
  wwn?: string;
  /** Those that the host can address: a hidden area is not among them. */
  blocks: bigint;
  blockSize: number;
  physicalBlockSize: number;
  /** In rpm, or 1 for a solid-state disk. */
  rotationRate?: number;
  lba48: boolean;
  trim: boolean;
  smart: { supported: boolean; enabled: boolean; errorLog: boolean; selfTest: boolean };
  /** It has READ LOG EXT. */
  generalPurposeLogging: boolean;
  phyEventCounters: boolean;
  security: AtaSecurity;
  sanitize: {
    supported: boolean;
    cryptoScramble: boolean;
    overwrite: boolean;
    blockErase: boolean;
  };
  /** The three features that can hide blocks. */
  hostProtectedArea: boolean;
  accessibleMaxAddress: boolean;
  configurationOverlay: boolean;
  /** Absent if the disk gives no checksum, as old ones do not. */
  checksumValid?: boolean;
}

const CHECKSUM_SIGNATURE = 0xa5;
const has = (word: number, bit: number): boolean => (word & (1 << bit)) !== 0;
const isValid = (word: number): boolean => word >> 14 === 1;

/** Undefined if the bytes are too few or name no model, like the zeros that some bridges return. */
export function decodeAtaIdentity(reply: Uint8Array): AtaIdentity | undefined {
  if (reply.length < ATA_SECTOR) return undefined;
  const bytes = Buffer.from(reply.subarray(0, ATA_SECTOR));
  // The first letter of each word is in its high byte.
  const swapped = Buffer.from(bytes).swap16();
  const text = (first: number, count: number): string =>
    swapped
      .toString('latin1', 2 * first, 2 * (first + count))
      .replaceAll('\0', ' ')
      .trim();
  const model = text(27, 20);
  if (!/^[ -~]+$/.test(model)) return undefined;

  const word = (index: number): number => bytes.readUInt16LE(2 * index);
  const checked = (index: number, marker = index): number =>
    isValid(word(marker)) ? word(index) : 0;
  const unlessBlank = (index: number): number => (word(index) === 0xffff ? 0 : word(index));
  const [basic, extended] = [checked(82, 83), checked(83)];
  const further = checked(84) | checked(87);
  const lba48 = has(extended, 10);
  const sizes = checked(106);
  const blockSize = (has(sizes, 12) && 2 * bytes.readUInt32LE(2 * 117)) || ATA_SECTOR;
  const wwn = swapped.toString('hex', 2 * 108, 2 * 112);
  const rate = word(217);
  const sanitize = has(unlessBlank(59), 12) ? word(59) : 0;
  return {
    model,
    serial: text(10, 10),
    firmware: text(23, 4),
    ...(has(further, 8) && /[^0]/.test(wwn) && { wwn }),
    blocks:
      (has(unlessBlank(69), 3) && bytes.readBigUInt64LE(2 * 230)) ||
      (lba48 && bytes.readBigUInt64LE(2 * 100)) ||
      BigInt(bytes.readUInt32LE(2 * 60)),
    blockSize,
    physicalBlockSize: has(sizes, 13) ? blockSize * 2 ** (sizes & 0x0f) : blockSize,
    ...((rate === 1 || (rate > 0x400 && rate < 0xffff)) && { rotationRate: rate }),
    lba48,
    trim: has(unlessBlank(169), 0),
    smart: {
      supported: has(basic, 0),
      enabled: has(checked(85, 87), 0),
      errorLog: has(further, 0),
      selfTest: has(further, 1),
    },
    generalPurposeLogging: has(further, 5),
    phyEventCounters: has(unlessBlank(76), 10),
    security: security(unlessBlank(128), word(89), word(90)),
    sanitize: {
      supported: sanitize !== 0,
      cryptoScramble: has(sanitize, 13),
      overwrite: has(sanitize, 14),
      blockErase: has(sanitize, 15),
    },
    hostProtectedArea: has(basic, 10),
    accessibleMaxAddress: has(word(86), 15) && has(checked(119), 8),
    configurationOverlay: has(extended, 11),
    ...(bytes[ATA_SECTOR - 2] === CHECKSUM_SIGNATURE && {
      checksumValid: bytes.reduce((sum, byte) => sum + byte, 0) % 256 === 0,
    }),
  };
}

function security(status: number, erase: number, enhancedErase: number): AtaSecurity {
  // In units of two minutes. Bit 15 widens the count from 8 bits to 15.
  const minutes = (time: number): number => 2 * (time & (has(time, 15) ? 0x7fff : 0xff));
  return {
    supported: has(status, 0),
    enabled: has(status, 1),
    locked: has(status, 2),
    frozen: has(status, 3),
    countExpired: has(status, 4),
    enhancedErase: has(status, 5),
    maximumLevel: has(status, 8),
    ...(minutes(erase) > 0 && { eraseMinutes: minutes(erase) }),
    ...(minutes(enhancedErase) > 0 && { enhancedEraseMinutes: minutes(enhancedErase) }),
  };
}
