// A unit's capacity, with what only READ CAPACITY(16) tells.
import { type Capacity, readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { isOnUsb } from '../../linux/sysfs.js';
import { readCapacity16 } from '../../protocol/commands/block.js';
import { isOfType } from '../../protocol/device-type.js';
import { CheckConditionError } from '../../protocol/errors.js';
import type { CapacityReply } from '../../protocol/replies/capacity.js';
import { kernelFolder } from '../inquiry/serial.js';
import { ifAvailable } from '../shared/tolerate.js';

/** What the unit did not say is absent. */
export interface CapacityDetails extends Capacity {
  /** 0 for none, else 1 to 3. In a bare `Capacity` it is the reply's P_TYPE field, which is one less. */
  protectionType?: number;
  physicalBlockSize?: number;
  thin?: boolean;
}

const SPC_3 = 5;

/** Like `readCapacity`, with protection, physical block size and provisioning where it is safe to ask. */
export async function describeCapacity(device: Device): Promise<CapacityDetails> {
  return withDetails(device, await readCapacity(device));
}

export async function withDetails(device: Device, capacity: Capacity): Promise<CapacityDetails> {
  if (capacity.protectionEnabled !== undefined) return detailsOf(capacity);
  const long = await askLongForm(device, () => device.send(readCapacity16()));
  return detailsOf(agrees(long, capacity) ? { ...capacity, ...long } : capacity);
}

/** A bridge may answer the long form with zeros. */
export function agrees(long: CapacityReply | undefined, short: CapacityReply): boolean {
  return long?.lastLba === short.lastLba && long?.blockSize === short.blockSize;
}

/**
 * Follows Linux: a disk of SPC-3 or later, or one that can have protection. usb-storage spares its
 * units, as some hang on the command, and so do we for all of USB.
 */
export async function askLongForm<Reply>(
  { name, inquiry }: Device,
  ask: () => Promise<Reply>,
): Promise<Reply | undefined> {
  if (!isOfType(inquiry.deviceType, ['disk', 'optical', 'simple-disk', 'zoned-disk']))
    return undefined;
  if (((inquiry.version ?? 0) & 7) < SPC_3 && !inquiry.protection) return undefined;
  const folder = kernelFolder(name);
  if (folder && isOnUsb(folder)) return undefined;
  return ifAvailable(ask()).catch((error: unknown) =>
    error instanceof CheckConditionError ? undefined : Promise.reject(error),
  );
}

export function detailsOf(capacity: Capacity): CapacityDetails {
  const {
    protectionEnabled,
    protectionType = 0,
    physicalBlockExponent,
    thinProvisioned,
  } = capacity;
  return {
    ...capacity,
    ...(protectionEnabled !== undefined && {
      protectionType: protectionEnabled ? protectionType + 1 : 0,
    }),
    ...(physicalBlockExponent !== undefined && {
      physicalBlockSize: capacity.blockSize * 2 ** physicalBlockExponent,
    }),
    ...(thinProvisioned !== undefined && { thin: thinProvisioned }),
  };
}

/** The reply gives the last block, so it can spell "none" only as block 0 or as all ones. */
export function hasNoBlocks({ blocks }: Pick<Capacity, 'blocks'>): boolean {
  return blocks <= 1n || blocks === 2n ** 64n;
}
