import { bestPaths, listLinuxPaths, nameToOpen } from '../../linux/inventory.js';
import { type DeviceTypeName, isOfType } from '../../protocol/device-type.js';
import { decodeInquiry } from '../../protocol/replies/inquiry.js';

export interface AllDevicesOptions {
  /** Only units of these types. One whose type is unknown is listed, so that its failure shows. */
  types?: readonly DeviceTypeName[] | undefined;
  /** List the emulated bus instead of the host's units. */
  emulated?: boolean | undefined;
}

/** One name for each unit, in order of address. The host's units are sent nothing. */
export async function allDevices({ types, emulated }: AllDevicesOptions = {}): Promise<string[]> {
  const units = emulated
    ? await (await import('../scan/index.js')).scan({ emulated })
    : distinctLinuxUnits();
  return units
    .filter(({ deviceType }) => deviceType === undefined || isOfType(deviceType, types))
    .map(({ device }) => device);
}

function distinctLinuxUnits(): { device: string; deviceType: number | undefined }[] {
  return bestPaths(listLinuxPaths()).map((path) => ({
    device: nameToOpen(path),
    deviceType: path.inquiry && decodeInquiry(path.inquiry.subarray(0, 36)).deviceType,
  }));
}
