import { read10, read16, write10, write16 } from '../protocol/commands/block.js';
import { hasSense, ScsiError, TransportError } from '../protocol/errors.js';
import { SenseKey } from '../protocol/sense.js';
import type { Capacity } from './capacity.js';
import { type Channel, isTransient } from './channel.js';
import { DEFAULT_TIMEOUT_MS } from './requests.js';
import type { Request } from './transport.js';

const builders = { in: [read10, read16], out: [write10, write16] } as const;
const MAX_BLOCKS_10 = 0xffff;
const MAX_LBA_10 = 0xffffffffn;
const MEDIUM_CHANGED = 0x28;

export interface BlockRange {
  readonly direction: 'in' | 'out';
  readonly lba: bigint;
  readonly data: Uint8Array;
  readonly blockSize: number;
}

/** Checks a byte position and a buffer against the volume, and cuts the range back at its end. */
export function blockRange(
  name: string,
  direction: 'in' | 'out',
  buffer: Uint8Array,
  position: bigint,
  { blockSize, bytes }: Capacity,
): BlockRange {
  const size = BigInt(blockSize);
  if (position % size !== 0n || buffer.length % blockSize !== 0) {
    throw new ScsiError(
      'EINVAL',
      `position ${position} and length ${buffer.length} must both be multiples of the ${blockSize}-byte blocks of ${name}`,
    );
  }
  const room = position < bytes ? bytes - position : 0n;
  if (direction === 'out' && room === 0n && buffer.length > 0) {
    throw new ScsiError('ENOSPC', `position ${position} is past the ${bytes} bytes of ${name}`);
  }
  const data = room < buffer.length ? buffer.subarray(0, Number(room)) : buffer;
  return { direction, lba: position / size, data, blockSize };
}

/** Moves a range in pieces that the transport can carry, several at a time. */
export async function transferBlocks(channel: Channel, range: BlockRange): Promise<number> {
  const { maxTransfer, queueDepth } = channel.transport;
  const { data, blockSize } = range;
  const pieceSize =
    Math.min(MAX_BLOCKS_10, Math.max(1, Math.floor(maxTransfer / blockSize))) * blockSize;
  if (data.length <= pieceSize) return data.length > 0 ? transferPiece(channel, range) : 0;

  let next = 0;
  let failure: { offset: number; error: unknown } | undefined;
  const work = async (): Promise<void> => {
    while (next < data.length && !failure) {
      const offset = next;
      next += pieceSize;
      const lba = range.lba + BigInt(offset / blockSize);
      await transferPiece(channel, { ...range, lba, data: data.subarray(offset, next) }).catch(
        (error) => {
          if (!failure || offset < failure.offset) failure = { offset, error };
        },
      );
    }
  };
  // Every piece settles before an error is thrown, so none writes to the buffer afterwards.
  await Promise.all(Array.from({ length: queueDepth }, work));
  if (failure) throw failure.error;
  return data.length;
}

async function transferPiece(
  channel: Channel,
  { direction, lba, data, blockSize }: BlockRange,
): Promise<number> {
  const blocks = data.length / blockSize;
  const [short, long] = builders[direction];
  const { declaration, cdb } =
    lba + BigInt(blocks - 1) > MAX_LBA_10
      ? long({ lba, blocks })
      : short({ lba: Number(lba), blocks });
  const { name, effect } = declaration;
  const request: Request = {
    cdb,
    direction,
    data,
    effect,
    timeoutMs: DEFAULT_TIMEOUT_MS,
    disconnect: true,
  };
  for (let retried = false; ; retried = true) {
    try {
      const count = await channel.exchange(name, request);
      if (count === data.length) return count;
      throw new TransportError(
        `${name} moved ${count} of ${data.length} bytes at block ${lba} of ${channel.name}`,
        {
          hint: 'Check the cable and the bridge or adapter.',
        },
      );
    } catch (error) {
      // A retry after a change of medium would read or write the wrong one.
      const changed = hasSense(error, SenseKey.unitAttention, MEDIUM_CHANGED);
      if (retried || changed || !isTransient(error)) throw error;
    }
  }
}
