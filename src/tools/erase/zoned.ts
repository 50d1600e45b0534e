// What an erase does differently on a host-managed disk. A reset alone would hide data, not remove it.
import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { closeZone, resetWritePointer } from '../../protocol/commands/zones.js';
import { CheckConditionError, errorMessage, hasSense, ScsiError } from '../../protocol/errors.js';
import type { Zone } from '../../protocol/replies/zones.js';
import { SenseKey } from '../../protocol/sense.js';
import type { CapacityDetails } from '../capacity/index.js';
import { flushCache } from '../copy/flush.js';
import { endOf, isHostManaged, isSequential, listZones, writeGranule } from '../zones/list.js';
import { pieceBlocks, runsIn, transfer, transferCommand } from './blocks.js';
import type { EraseMethod, RunOptions } from './method.js';
import { ifTold } from './traits.js';

/** READ CAPACITY may count only the conventional zones. */
export async function wholeCapacity(device: Device): Promise<CapacityDetails> {
  const capacity = await readCapacity(device);
  if (!isHostManaged(device)) return capacity;
  const blocks = endOf((await listZones(device)).at(-1) as Zone);
  const bytes = blocks * BigInt(capacity.blockSize);
  return { ...capacity, blocks, bytes, physicalBlockSize: await writeGranule(device) };
}

/** Undefined on a disk that takes writes anywhere. */
export async function dataZones(device: Device): Promise<Zone[] | undefined> {
  if (!isHostManaged(device)) return undefined;
  return (await listZones(device)).filter(({ type }) => type !== 'gap');
}

/** Where the mark for a block goes: a sequential zone takes one at its start. */
export function markPlace(zones: readonly Zone[] | undefined, lba: bigint): bigint {
  const zone = zones?.findLast(({ start }) => start <= lba);
  return zone && (isSequential(zone) || lba >= endOf(zone)) ? zone.start : lba;
}

/** Zones that were left open could use up all that the disk can have open. */
export async function closeAll(device: Device): Promise<void> {
  await ifTold(device.send(closeZone({ all: true })));
}

/** Empties the zone, and writes the mark at the head of a physical block. */
export async function markZone(
  device: Device,
  zone: bigint,
  mark: Uint8Array,
  capacity: CapacityDetails,
): Promise<void> {
  const data = new Uint8Array(capacity.physicalBlockSize ?? mark.length);
  data.set(mark);
  await device.send(resetWritePointer({ zone }));
  await transfer(device, 'write', zone, data, capacity);
}

export async function zonedOverwriteMethod(
  device: Device,
  capacity: CapacityDetails,
): Promise<EraseMethod> {
  const zones = (await dataZones(device)) ?? [];
  const sequential = zones.find(isSequential);
  const first = Math.min(pieceBlocks(device, capacity), Number(zones[0]?.length ?? 0));
  return {
    name: 'overwrite',
    reachesSpares: false,
    fill: 0,
    commands: [
      ...(sequential ? [resetWritePointer({ zone: sequential.start })] : []),
      transferCommand('write', 0n, first, true),
    ],
    run: (options) => overwrite(device, capacity, zones, options),
  };
}

async function overwrite(
  device: Device,
  capacity: CapacityDetails,
  zones: readonly Zone[],
  { signal, onProgress }: RunOptions,
): Promise<void> {
  const piece = pieceBlocks(device, capacity);
  const zeros = new Uint8Array(piece * capacity.blockSize);
  const failures = new Map<bigint, string>();
  await closeAll(device);
  for (const zone of zones) {
    try {
      signal?.throwIfAborted();
      if (isSequential(zone)) await device.send(resetWritePointer({ zone: zone.start }));
      for (const [lba, blocks] of runsIn(zone.start, endOf(zone), piece)) {
        signal?.throwIfAborted();
        onProgress?.(Number(lba) / Number(capacity.blocks));
        await transfer(
          device,
          'write',
          lba,
          zeros.subarray(0, blocks * capacity.blockSize),
          capacity,
        );
      }
    } catch (error) {
      // Note a bad zone and carry on, so that the rest of the disk is still erased.
      if (!(error instanceof CheckConditionError) || hasSense(error, SenseKey.unitAttention))
        throw error;
      failures.set(zone.start, errorMessage(error));
    }
  }
  await flushCache(device);
  // Check that each zone is full: past its write pointer, a zone reads as zeros whatever it holds.
  for (const zone of await listZones(device)) {
    if (isSequential(zone) && zone.condition !== 'full' && !failures.has(zone.start))
      failures.set(zone.start, `it is ${zone.condition}, not full`);
  }
  const [first] = failures;
  if (!first) return;
  throw new ScsiError(
    'EIO',
    `${failures.size} of the ${zones.length} zones of ${device.name} were not overwritten, first that at block ${first[0]}: ${first[1]}`,
  );
}
