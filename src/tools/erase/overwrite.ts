// Our own overwrite with zeros, which any disk can take.
import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { writeSame16 } from '../../protocol/commands/provisioning.js';
import type { Command } from '../../protocol/define.js';
import { hasSense } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { flushCache } from '../copy/flush.js';
import { isHostManaged } from '../zones/list.js';
import { pieceBlocks, runsOf, transfer, transferCommand } from './blocks.js';
import type { EraseMethod, RunOptions } from './method.js';
import { vpdFigure } from './traits.js';
import { zonedOverwriteMethod } from './zoned.js';

const BLOCK_LIMITS = 0xb0;
/** Small enough for a slow disk to finish well within the command's timeout. */
const MAX_SAME_BYTES = 2 ** 26;
/** Each may take a drive many seconds. */
const MAX_BAD_BLOCKS = 1000;

export async function overwriteMethod(device: Device, capacity: Capacity): Promise<EraseMethod> {
  if (isHostManaged(device)) return zonedOverwriteMethod(device, capacity);
  // Linux's ATA layer states a limit, but takes WRITE SAME only as a request to trim.
  const limit =
    device.inquiry.vendor === 'ATA'
      ? 0
      : await vpdFigure(device, BLOCK_LIMITS, 'maximumWriteSameLength');
  const same = Math.min(limit ?? 0, Math.floor(MAX_SAME_BYTES / capacity.blockSize));
  const first = Math.min(same || pieceBlocks(device, capacity), Number(capacity.blocks));
  return {
    name: 'overwrite',
    reachesSpares: false,
    fill: 0,
    commands: [same ? zeroSame(0n, first, capacity) : transferCommand('write', 0n, first)],
    run: (options) => overwrite(device, capacity, same, options),
  };
}

function zeroSame(lba: bigint, blocks: number, { blockSize }: Capacity): Command {
  return writeSame16({ lba, blocks }, new Uint8Array(blockSize));
}

async function overwrite(
  device: Device,
  capacity: Capacity,
  sameBlocks: number,
  { signal, onProgress }: RunOptions,
): Promise<void> {
  const piece = pieceBlocks(device, capacity);
  const zeros = new Uint8Array(piece * capacity.blockSize);
  let takesSame = sameBlocks > 0;
  let badBlocks = 0;

  /** Carries on past a bad block, so that the rest is still erased. The read-back will report it. */
  const write = async (lba: bigint, blocks: number): Promise<void> => {
    signal?.throwIfAborted();
    try {
      if (blocks <= piece) {
        const data = zeros.subarray(0, blocks * capacity.blockSize);
        return await transfer(device, 'write', lba, data, capacity);
      }
    } catch (error) {
      if (!hasSense(error, SenseKey.mediumError)) throw error;
      if (blocks === 1 && ++badBlocks > MAX_BAD_BLOCKS) throw error;
      if (blocks === 1) return;
    }
    const half = Math.ceil(blocks / 2);
    await write(lba, half);
    await write(lba + BigInt(half), blocks - half);
  };
  const writeSame = async (lba: bigint, blocks: number): Promise<void> => {
    signal?.throwIfAborted();
    try {
      await device.send(zeroSame(lba, blocks, capacity));
    } catch (error) {
      if (hasSense(error, SenseKey.illegalRequest)) takesSame = false;
      else if (!hasSense(error, SenseKey.mediumError)) throw error;
      await write(lba, blocks);
    }
  };

  for (const [lba, blocks] of runsOf(capacity, sameBlocks || piece)) {
    onProgress?.(Number(lba) / Number(capacity.blocks));
    await (takesSame ? writeSame : write)(lba, blocks);
  }
  await flushCache(device);
}
