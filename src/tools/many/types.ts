import type { DeviceTypeName } from '../../protocol/device-type.js';

/** The types that keep data and judge their own health. CD drives and changers do neither. */
export const driveTypes: readonly DeviceTypeName[] = [
  'disk',
  'simple-disk',
  'zoned-disk',
  'optical',
  'worm',
  'tape',
];
