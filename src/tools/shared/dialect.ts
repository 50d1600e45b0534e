import type { Device } from '../../driver/device.js';
import { DeviceType } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';

export const dialects = ['standard', 'hitachi'] as const;

/** The command set of a CD drive: MMC's, or that of the 1988 drive. */
export type Dialect = (typeof dialects)[number];

export interface DialectOption {
  /** Defaults to the dialect that the drive's INQUIRY data implies. */
  dialect?: Dialect;
}

// Later Hitachi drives speak the standard set.
const hitachiModels = /CDR-?(1650|1750|3650|3750)/;

/** Never probes for the dialect: other makers use the same opcodes for other commands. */
export function dialectOf(device: Device, { dialect }: DialectOption): Dialect {
  if (dialect !== undefined && !dialects.includes(dialect)) {
    throw new UsageError(`dialect must be ${dialects.join(' or ')}, not ${dialect}`);
  }
  const { deviceType, vendor, product = '' } = device.inquiry;
  const is1988 =
    deviceType === DeviceType.cdrom && vendor === 'HITACHI' && hitachiModels.test(product);
  return dialect ?? (is1988 ? 'hitachi' : 'standard');
}
