/** Peripheral device types, as INQUIRY numbers them. */
export const DeviceType = {
  disk: 0x00,
  tape: 0x01,
  printer: 0x02,
  processor: 0x03,
  worm: 0x04,
  cdrom: 0x05,
  scanner: 0x06,
  optical: 0x07,
  changer: 0x08,
  communications: 0x09,
  array: 0x0c,
  enclosure: 0x0d,
  'simple-disk': 0x0e,
  'card-reader': 0x0f,
  'object-store': 0x11,
  automation: 0x12,
  'zoned-disk': 0x14,
  'well-known-lun': 0x1e,
} as const;

export type DeviceTypeName = keyof typeof DeviceType;

/**
 * The types for which opcodes A3 and A4 are MAINTENANCE IN and OUT. To a CD drive they are SEND KEY and
 * REPORT KEY, and our table cannot rule that out for a well-known LUN.
 */
export const maintenanceTypes: DeviceTypeName[] = (
  Object.keys(DeviceType) as DeviceTypeName[]
).filter((type) => type !== 'cdrom' && type !== 'well-known-lun');

/** The types whose medium is an array of blocks. */
export const blockTypes: readonly DeviceTypeName[] = [
  'disk',
  'worm',
  'cdrom',
  'optical',
  'simple-disk',
  'zoned-disk',
];

const names = new Map<number, DeviceTypeName>(
  Object.entries(DeviceType).map(([name, code]) => [code, name as DeviceTypeName]),
);

export function deviceTypeName(code: number): DeviceTypeName | undefined {
  return names.get(code);
}

/** Whether a type code is in a list of types. No list means every type. */
export function isOfType(code: number, types: readonly DeviceTypeName[] | undefined): boolean {
  return types?.some((name) => DeviceType[name] === code) ?? true;
}

/**
 * Whether blocks that end before `end` take a 16-byte CDB. Many bridges have only the 10-byte ones,
 * and a host-managed zoned disk need have only the 16-byte ones.
 */
export function needsLongCdb(deviceType: number, end: number | bigint): boolean {
  return deviceType === DeviceType['zoned-disk'] || end > 2 ** 32;
}
