import { read10, read16, write10, write16 } from '../protocol/commands/block.js';
import { DEFAULT_TIMEOUT_MS } from '../protocol/define.js';
import { needsLongCdb } from '../protocol/device-type.js';
import { hasSense, ScsiError, TransportError } from '../protocol/errors.js';
import { type Field, writeChecked } from '../protocol/fields.js';
import { SenseKey } from '../protocol/sense.js';
import { MEDIUM_CHANGED } from '../protocol/sense-key.js';
import type { Capacity } from './capacity.js';
import { type CommandChannel, isTransient } from './channel.js';
import type { Request } from './transport.js';

/** Filling in two fields of a finished command is much quicker than building one. */
const templates = {
  in: { short: read10(), long: read16() },
  out: { short: write10(), long: write16() },
};
const MAX_BLOCKS_10 = 0xffff;

export interface BlockTransfer {
  readonly direction: 'in' | 'out';
  readonly lba: bigint;
  readonly data: Uint8Array;
  readonly blockSize: number;
  readonly deviceType: number;
}

/** Checks a byte position and a buffer against the volume, and cuts the range back at its end. */
export function blockRange(
  name: string,
  direction: 'in' | 'out',
  buffer: Uint8Array,
  position: bigint,
  { blockSize, bytes }: Capacity,
  deviceType: number,
): BlockTransfer {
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
  const data = Number(room) < buffer.length ? buffer.subarray(0, Number(room)) : buffer;
  return { direction, lba: position / size, data, blockSize, deviceType };
}

/** Moves a range in pieces that the transport can carry, several at a time. */
export function transferBlocks(
  channel: CommandChannel,
  range: BlockTransfer,
  transferSize?: number,
): Promise<number> | number {
  const { maxTransfer, queueDepth } = channel.transport;
  const { data, blockSize } = range;
  const most = Math.min(maxTransfer, transferSize || maxTransfer);
  const pieceSize = Math.min(MAX_BLOCKS_10, Math.max(1, Math.floor(most / blockSize))) * blockSize;
  if (data.length <= pieceSize) return data.length > 0 ? transferPiece(channel, range) : 0;
  // A copy makes its next call at once, and the pieces of the two must not alternate.
  const atOnce = transferSize ? Math.ceil(data.length / pieceSize) : queueDepth;
  return transferPieces(channel, range, pieceSize, atOnce);
}

async function transferPieces(
  channel: CommandChannel,
  { direction, lba, data, blockSize, deviceType }: BlockTransfer,
  pieceSize: number,
  atOnce: number,
): Promise<number> {
  let next = 0;
  const failures: { offset: number; error: unknown }[] = [];
  const work = async (): Promise<void> => {
    while (next < data.length && failures.length === 0) {
      const offset = next;
      next += pieceSize;
      try {
        await transferPiece(channel, {
          direction,
          lba: lba + BigInt(offset / blockSize),
          data: data.subarray(offset, next),
          blockSize,
          deviceType,
        });
      } catch (error) {
        failures.push({ offset, error });
      }
    }
  };
  // Every piece settles before an error is thrown, so none writes to the buffer afterwards.
  await Promise.all(Array.from({ length: atOnce }, work));
  const [first] = failures.sort((a, b) => a.offset - b.offset);
  if (first) throw first.error;
  return data.length;
}

async function transferPiece(
  channel: CommandChannel,
  { direction, lba, data, blockSize, deviceType }: BlockTransfer,
): Promise<number> {
  const blocks = data.length / blockSize;
  const { short, long } = templates[direction];
  const start = Number(lba);
  const template = needsLongCdb(deviceType, start + blocks) ? long : short;
  const { name, effect, fields } = template.declaration;
  const cdb = template.cdb.slice();
  writeChecked(cdb, fields.lba as Field, template === long ? lba : start, 'lba', name);
  writeChecked(cdb, fields.blocks as Field, blocks, 'blocks', name);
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
