// A chunk is what one file operation moves: one large command, or several small ones.
import type { Device } from '../../driver/device.js';
import { ScsiError } from '../../protocol/errors.js';
import { type CopyExtent, lbaAt } from './extent.js';

export interface Chunk {
  readonly offset: number;
  readonly data: Uint8Array;
}

export interface ChunkFailure {
  readonly error: unknown;
}

/** A chunk on its way. `outcome` never rejects, so it can wait its turn unobserved. */
export interface Flight extends Chunk {
  readonly outcome: Promise<ChunkFailure | undefined>;
}

export const CHUNKS_IN_FLIGHT = 4;
const USUAL_CHUNK = 1 << 20;
const MAX_COMMANDS_A_CHUNK = 16;

export function chunkSize({ transferSize, bytes }: CopyExtent): number {
  const commands = Math.min(MAX_COMMANDS_A_CHUNK, Math.ceil(USUAL_CHUNK / transferSize));
  return Math.min(bytes, commands * transferSize);
}

/** Shared memory cannot be detached, so the kernel may fill it without a copy in between. */
export function chunkBuffer(extent: CopyExtent): Uint8Array {
  return new Uint8Array(new SharedArrayBuffer(chunkSize(extent)));
}

export function launch(
  device: Device,
  call: 'read' | 'write',
  extent: CopyExtent,
  { offset, data }: Chunk,
): Flight {
  const { lba, blockSize, transferSize } = extent;
  const position = lba * BigInt(blockSize) + BigInt(offset);
  const outcome = device[call](data, position, transferSize).then(
    (moved) => {
      if (moved === data.length) return undefined;
      const end = lbaAt(extent, offset + moved);
      return { error: new ScsiError('ENXIO', `${device.name} has shrunk, and lacks block ${end}`) };
    },
    (error) => ({ error }),
  );
  return { offset, data, outcome };
}

/** Reads one chunk, and throws if that fails. */
export async function readChunk(device: Device, extent: CopyExtent, chunk: Chunk): Promise<void> {
  const failure = await launch(device, 'read', extent, chunk).outcome;
  if (failure) throw failure.error;
}

/** Gives `take` each chunk from offset `from`, in order, while the next ones are being read. */
export async function readAhead(
  device: Device,
  extent: CopyExtent,
  from: number,
  take: (chunk: Chunk, failure: ChunkFailure | undefined) => Promise<void>,
): Promise<void> {
  const flights: Flight[] = [];
  let offset = from;
  const readInto = (buffer: Uint8Array): void => {
    const data = buffer.subarray(0, extent.bytes - offset);
    flights.push(launch(device, 'read', extent, { offset, data }));
    offset += data.length;
  };
  try {
    while (offset < extent.bytes && flights.length < CHUNKS_IN_FLIGHT)
      readInto(chunkBuffer(extent));
    for (let flight = flights.shift(); flight; flight = flights.shift()) {
      await take(flight, await flight.outcome);
      if (offset < extent.bytes) readInto(flight.data);
    }
  } finally {
    await Promise.all(flights.map(({ outcome }) => outcome));
  }
}
