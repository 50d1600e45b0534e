import { type DeviceTypeName, isOfType } from '../../protocol/device-type.js';

export interface AllDevicesOptions {
  /** Only units of these types. One whose type is unknown is listed, so that its failure shows. */
  types?: readonly DeviceTypeName[] | undefined;
  /** List the emulated bus instead of the host's units. */
  emulated?: boolean | undefined;
}

/** One name for each unit, in order of address. The host's units are sent nothing. */
export async function allDevices({ types, emulated }: AllDevicesOptions = {}): Promise<string[]> {
  const { distinctUnits } = await import('../scan/units.js');
  return (await distinctUnits({ emulated }))
    .filter(({ deviceType }) => deviceType === undefined || isOfType(deviceType, types))
    .map(({ device }) => device);
}
