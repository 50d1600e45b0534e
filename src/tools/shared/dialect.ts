import type { Device } from '../../driver/device.js';
import { UsageError } from '../../protocol/errors.js';
import { recognize, type VendorName, vendorNames, vendors } from '../../vendors/index.js';
import type { Vendor } from '../../vendors/vendor.js';

/** The command set of a CD drive: MMC's, or a maker's own. */
export type Dialect = 'standard' | VendorName;

export const dialects: readonly Dialect[] = ['standard', ...vendorNames];

export interface DialectOption {
  /** Defaults to the dialect that the drive's INQUIRY data implies. */
  dialect?: Dialect;
}

export function dialectOf(device: Device, { dialect }: DialectOption): Dialect {
  if (dialect !== undefined && !dialects.includes(dialect)) {
    throw new UsageError(`dialect must be ${dialects.join(' or ')}, not ${dialect}`);
  }
  return dialect ?? recognize(device.inquiry) ?? 'standard';
}

/** Undefined for the standard dialect. */
export function vendorNamed(dialect: Dialect = 'standard'): Vendor | undefined {
  return dialect === 'standard' ? undefined : vendors[dialect];
}

/** Undefined for a drive that speaks the standard dialect. */
export function vendorOf(device: Device, options: DialectOption = {}): Vendor | undefined {
  return vendorNamed(dialectOf(device, options));
}
