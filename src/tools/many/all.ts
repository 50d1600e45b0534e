import { listLinuxPaths } from '../../linux/inventory.js';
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

/** Each unit by the first of its paths that is up. */
function distinctLinuxUnits(): { device: string; deviceType: number | undefined }[] {
  return listLinuxPaths()
    .filter((path, _, all) => {
      const paths = all.filter(({ identity }) => identity === path.identity);
      return path === (paths.find(({ state }) => state === 'running') ?? paths[0]);
    })
    .map(({ sg, block, address, inquiry }) => ({
      device: sg ?? block ?? address,
      deviceType: inquiry && decodeInquiry(inquiry.subarray(0, 36)).deviceType,
    }));
}
