import type { Device } from '../../driver/device.js';
import { MiscompareError } from '../../protocol/errors.js';
import { type Chunk, chunkBuffer, readAhead } from './chunks.js';
import { type CopyExtent, type CopyOptions, lbaAt } from './extent.js';
import type { Source } from './source.js';

/** Throws a `MiscompareError` unless the chunk that was read starts with `expected`. */
export function compare(
  device: Device,
  extent: CopyExtent,
  read: Chunk,
  expected: Uint8Array,
): void {
  const { offset, data } = read;
  if (Buffer.compare(data.subarray(0, expected.length), expected) === 0) return;
  const at = expected.findIndex((byte, index) => byte !== data[index]);
  throw new MiscompareError(
    device.name,
    {
      lba: lbaAt(extent, offset + at),
      offset: at % extent.blockSize,
      expected: expected[at] ?? 0,
      actual: data[at] ?? 0,
    },
    { hint: 'Do not trust this copy. Check the medium, the cable and the bridge or adapter.' },
  );
}

/** A pass of its own also catches a unit that wrote later blocks over earlier ones. */
export function verifyAgainst(
  device: Device,
  extent: CopyExtent,
  source: Source,
  { signal, onProgress }: CopyOptions,
): Promise<void> {
  const buffer = chunkBuffer(extent);
  return readAhead(device, extent, 0, async (chunk, failure) => {
    signal?.throwIfAborted();
    if (failure) throw failure.error;
    const { offset, data } = chunk;
    const length = await source.fill(buffer.subarray(0, data.length), offset);
    compare(device, extent, chunk, buffer.subarray(0, length));
    onProgress?.({ verifying: true, done: offset + data.length, total: extent.bytes });
  });
}
