// Block I/O in command mode, which an erase keeps from its first look to the end of its proof.

import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { SIOC_SET_LONG_CMD } from '../../driver/ioctl.js';
import { read10, read16, write10, write16 } from '../../protocol/commands/block.js';
import type { Command } from '../../protocol/define.js';
import { hasSense, TransportError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { MEDIUM_CHANGED } from '../../protocol/sense-key.js';
import type { CapacityDetails } from '../capacity/index.js';
import { isHostManaged } from '../zones/list.js';

const MAX_PIECE = 2 ** 20;
const TIMEOUT_TICKS = 120 * 50;

/** How many blocks one READ or WRITE moves. */
export function pieceBlocks(
  { maxTransfer }: Device,
  { blockSize, physicalBlockSize = blockSize }: CapacityDetails,
): number {
  const most = Math.min(maxTransfer, MAX_PIECE);
  return Math.max(1, Math.floor((most - (most % physicalBlockSize)) / blockSize));
}

/** The whole medium, in order, in runs of at most `most` blocks. */
export function runsOf({ blocks }: Capacity, most: number): Generator<[bigint, number]> {
  return runsIn(0n, blocks, most);
}

export function* runsIn(start: bigint, end: bigint, most: number): Generator<[bigint, number]> {
  for (let lba = start; lba < end; lba += BigInt(most))
    yield [lba, Math.min(most, Number(end - lba))];
}

/** Many bridges have only the short form, and a zoned disk need have only the long one. */
export function transferCommand(
  call: 'read' | 'write',
  lba: bigint,
  blocks: number,
  zoned = false,
): Command {
  const [short, long] = call === 'read' ? [read10, read16] : [write10, write16];
  return zoned || lba + BigInt(blocks) > 2n ** 32n
    ? long({ lba, blocks })
    : short({ lba: Number(lba), blocks });
}

/** Moves all of `data`, which is not copied. */
export async function transfer(
  device: Device,
  call: 'read' | 'write',
  lba: bigint,
  data: Uint8Array,
  { blockSize }: Capacity,
): Promise<void> {
  const { cdb, declaration } = transferCommand(
    call,
    lba,
    data.length / blockSize,
    isHostManaged(device),
  );
  await device.ioctl(SIOC_SET_LONG_CMD, {
    cmd_type: cdb.length,
    cmd_mode: 1,
    clock_ticks: TIMEOUT_TICKS,
    command: cdb,
  });
  const count = await device[call](data).catch((error: unknown) => {
    const changed = hasSense(error, SenseKey.unitAttention, MEDIUM_CHANGED);
    if (changed || !hasSense(error, SenseKey.unitAttention)) throw error;
    return device[call](data);
  });
  if (count === data.length) return;
  throw new TransportError(
    `${declaration.name} moved ${count} of ${data.length} bytes at block ${lba} of ${device.name}`,
    { hint: 'Check the cable and the bridge or adapter.' },
  );
}
