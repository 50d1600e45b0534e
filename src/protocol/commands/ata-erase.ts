// ATA's Sanitize and Security feature sets, and the commands that tell of hidden blocks.
import { decodeOverlayBlocks } from '../ata/overlay.js';
import { defineAtaCommand, defineShortForm, Register } from '../ata-pass-through.js';
import { bit, bits } from '../fields.js';

const LBA_MODE = { [Register.device]: 0x40 };
const SANITIZE = 0xb4;
/** Where a 48-bit command keeps each byte of its LBA, lowest first. */
const LBA_BYTES = [8, 10, 12, 7, 9, 11];

/** A sanitize is chosen by its feature, and must carry a key in the LBA. */
function keyed(feature: number, key: number): Record<number, number> {
  const lba = LBA_BYTES.map((at, index) => [at, Math.floor(key / 256 ** index) % 256]);
  return { ...LBA_MODE, [Register.features]: feature, ...Object.fromEntries(lba) };
}

const inRegisters = { extend: true, returnsRegisters: true } as const;
const sanitize = { ...inRegisters, command: SANITIZE, effect: 'destructive' } as const;
/** Set, a failed sanitize can be left without another that succeeds. */
const failureMode = bit(Register.count, 4, true);

/** The state comes back in the count register's high byte, and the progress in the LBA. */
export const ataSanitizeStatus16 = defineAtaCommand({
  ...sanitize,
  name: 'SANITIZE STATUS EXT',
  effect: 'query',
  constants: LBA_MODE,
  fields: {},
});

/** SANITIZE STATUS EXT with CLEAR SANITIZE OPERATION FAILED. */
export const ataSanitizeClearFailure16 = defineAtaCommand({
  ...sanitize,
  name: 'SANITIZE CLEAR FAILURE',
  constants: { ...LBA_MODE, [Register.count]: 1 },
  fields: {},
});

export const ataCryptoScramble16 = defineAtaCommand({
  ...sanitize,
  name: 'CRYPTO SCRAMBLE EXT',
  constants: keyed(0x11, 0x43727970),
  fields: { failureMode },
});

export const ataBlockErase16 = defineAtaCommand({
  ...sanitize,
  name: 'BLOCK ERASE EXT',
  constants: keyed(0x12, 0x426b4572),
  fields: { failureMode },
});

/** The pattern, which is the low 32 bits of the LBA, is zero. */
export const ataOverwrite16 = defineAtaCommand({
  ...sanitize,
  name: 'OVERWRITE EXT',
  constants: keyed(0x14, 0x4f57_0000_0000),
  fields: { failureMode, passes: bits(Register.count, 3, 4, { min: 1, max: 16, default: 1 }) },
});

/** These take one sector: a word of flags, and then 32 bytes of password. */
const withPassword = {
  effect: 'destructive',
  constants: { ...LBA_MODE, [Register.count]: 1 },
  fields: {},
  data: { direction: 'out', sectors: (): number => 1 },
} as const;

export const ataSecuritySetPassword16 = defineAtaCommand({
  ...withPassword,
  name: 'SECURITY SET PASSWORD',
  command: 0xf1,
});

export const ataSecurityUnlock16 = defineAtaCommand({
  ...withPassword,
  name: 'SECURITY UNLOCK',
  command: 0xf2,
});

/** It must come just before SECURITY ERASE UNIT. */
export const ataSecurityErasePrepare16 = defineAtaCommand({
  name: 'SECURITY ERASE PREPARE',
  command: 0xf3,
  effect: 'destructive',
  constants: LBA_MODE,
  fields: {},
  returnsRegisters: true,
});

/** It ends only when the disk is erased, and a timeout resets the disk midway. */
export const ataSecurityEraseUnit16 = defineAtaCommand({
  ...withPassword,
  name: 'SECURITY ERASE UNIT',
  command: 0xf4,
  timeoutMs: 7 * 24 * 3_600_000,
});

export const ataSecurityDisablePassword16 = defineAtaCommand({
  ...withPassword,
  name: 'SECURITY DISABLE PASSWORD',
  command: 0xf6,
});

const nativeMax = { ...inRegisters, effect: 'query', constants: LBA_MODE, fields: {} } as const;

/** For a disk with a host protected area. The last LBA comes back in the registers. */
export const ataReadNativeMaxAddress16 = defineAtaCommand({
  ...nativeMax,
  name: 'READ NATIVE MAX ADDRESS EXT',
  command: 0x27,
});

/** The same for a disk with ACS-3's accessible max address. */
export const ataGetNativeMaxAddress16 = defineAtaCommand({
  ...nativeMax,
  name: 'GET NATIVE MAX ADDRESS EXT',
  command: 0x78,
});

export const ataConfigurationIdentify16 = defineAtaCommand({
  name: 'DEVICE CONFIGURATION IDENTIFY',
  command: 0xb1,
  effect: 'query',
  constants: { ...LBA_MODE, [Register.features]: 0xc2, [Register.count]: 1 },
  fields: {},
  data: { direction: 'in', sectors: (): number => 1 },
  decode: decodeOverlayBlocks,
});

export const ataSecuritySetPassword12 = defineShortForm(ataSecuritySetPassword16);
export const ataSecurityUnlock12 = defineShortForm(ataSecurityUnlock16);
export const ataSecurityErasePrepare12 = defineShortForm(ataSecurityErasePrepare16);
export const ataSecurityEraseUnit12 = defineShortForm(ataSecurityEraseUnit16);
export const ataSecurityDisablePassword12 = defineShortForm(ataSecurityDisablePassword16);
export const ataConfigurationIdentify12 = defineShortForm(ataConfigurationIdentify16);
