import type { DeviceTypeName } from '../../protocol/device-type.js';

export const diskTypes: readonly DeviceTypeName[] = ['disk', 'simple-disk', 'zoned-disk'];

/** The types that keep data and judge their own health. CD drives and changers do neither. */
export const driveTypes: readonly DeviceTypeName[] = [...diskTypes, 'optical', 'worm', 'tape'];
