// Finds a maker's dialect by its name, or by what INQUIRY says.
import type { Declaration } from '../protocol/define.js';
import { DeviceType } from '../protocol/device-type.js';
import * as list from './list.js';
import type { Vendor } from './vendor.js';

export type VendorName = keyof typeof list;

export const vendors: Readonly<Record<VendorName, Vendor>> = list;
export const vendorNames = Object.keys(vendors) as VendorName[];

/** Goes by INQUIRY alone. Probing is unsafe, since makers use the same opcodes for different things. */
export function recognize(unit: {
  deviceType?: number;
  vendor?: string;
  product?: string;
}): VendorName | undefined {
  if (unit.deviceType !== DeviceType.cdrom) return undefined;
  return vendorNames.find(
    (name) =>
      vendors[name].maker === unit.vendor && vendors[name].products.test(unit.product ?? ''),
  );
}

/** For naming CDBs only. It ignores the product, since `--dialect` may be used on any of them. */
export function declarationsOfMaker(maker: string | undefined): Declaration[] {
  return Object.values(vendors).flatMap((each) => (each.maker === maker ? each.declarations : []));
}
