// A host-managed disk takes writes only at each zone's pointer, in order, and within one zone.
import type { Device } from '../../driver/device.js';
import { ScsiError } from '../../protocol/errors.js';
import type { Zone } from '../../protocol/replies/zones.js';
import { ifAvailable } from '../shared/tolerate.js';
import { endOf, isHostManaged, isSequential, listZones, writeGranule } from '../zones/list.js';
import { type Chunk, type ChunkFailure, type Flight, launch } from './chunks.js';
import { type CopyExtent, lbaAt } from './extent.js';

export class ZonedWrites {
  #last: Promise<ChunkFailure | undefined> = Promise.resolve(undefined);

  private constructor(
    private readonly device: Device,
    private readonly extent: CopyExtent,
    private readonly zones: readonly Zone[],
    private readonly granule: number,
  ) {}

  /** Refuses what the zones cannot take. Of an input whose length is not known, only the first zone is checked now. */
  static async plan(
    device: Device,
    extent: CopyExtent,
    known: boolean,
  ): Promise<ZonedWrites | undefined> {
    const zones =
      isHostManaged(device) && (await ifAvailable(listZones(device, { lba: extent.lba })));
    if (!zones) return undefined;
    const writes = new ZonedWrites(device, extent, zones, await writeGranule(device));
    writes.#pieces(0, known ? extent.bytes : Math.min(extent.bytes, writes.granule));
    return writes;
  }

  /** Sends the chunk after the one before it, and not at all if that failed. */
  launch(chunk: Chunk): Flight {
    const pieces = this.#pieces(chunk.offset, chunk.data.length);
    this.#last = this.#last.then((failure) => failure ?? this.#send(chunk, pieces));
    return { ...chunk, outcome: this.#last };
  }

  async #send(
    chunk: Chunk,
    pieces: readonly [number, number][],
  ): Promise<ChunkFailure | undefined> {
    const { device, extent } = this;
    for (const [from, to] of pieces) {
      for (let offset = from; offset < to; offset += extent.transferSize) {
        const end = Math.min(to, offset + extent.transferSize);
        const data = chunk.data.subarray(offset - chunk.offset, end - chunk.offset);
        const failure = await launch(device, 'write', extent, { offset, data }).outcome;
        if (failure) return failure;
      }
    }
    return undefined;
  }

  /** The offsets at which the range starts and ends in each zone. */
  #pieces(offset: number, bytes: number): [number, number][] {
    const { extent } = this;
    const [first, end] = [lbaAt(extent, offset), lbaAt(extent, offset + bytes)];
    const offsetOf = (lba: bigint): number => Number(lba - extent.lba) * extent.blockSize;
    const pieces: [number, number][] = [];
    for (let at = this.#indexOf(first), lba = first; lba < end; at++) {
      const zone = this.zones[at];
      if (!zone) throw new ScsiError('ENOSPC', `${this.device.name} has no zone for block ${lba}`);
      const stop = lba + BigInt(Math.min(Number(end - lba), Number(endOf(zone) - lba)));
      this.#check(zone, stop);
      pieces.push([offsetOf(lba), offsetOf(stop)]);
      lba = stop;
    }
    return pieces;
  }

  #indexOf(lba: bigint): number {
    let [low, high] = [0, this.zones.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (endOf(this.zones[middle] as Zone) <= lba) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #check(zone: Zone, stop: bigint): void {
    const { device, extent, granule } = this;
    const { start, type, condition, writePointer } = zone;
    const refuse = (reason: string, hint?: string): ScsiError =>
      new ScsiError('EINVAL', `the zone at block ${start} of ${device.name} ${reason}`, { hint });
    if (type === 'gap') throw refuse('is a gap, which holds no data');
    if (['read-only', 'offline', 'inactive'].includes(condition)) throw refuse(`is ${condition}`);
    if (!isSequential(zone)) return;
    const entry = zone === this.zones[0] ? extent.lba : start;
    const reset = `\`scsi zones ${device.name} reset --lba ${start}\` empties it, destroying its data.`;
    if (writePointer === undefined) throw refuse(`is ${condition}`, reset);
    if (type === 'sequential-required' ? entry !== writePointer : entry > writePointer)
      throw refuse(`can be written only at block ${writePointer}, not ${entry}`, reset);
    if (
      (stop * BigInt(extent.blockSize)) % BigInt(granule) !== 0n ||
      extent.transferSize % granule !== 0
    ) {
      throw refuse(
        `takes only whole physical blocks of ${granule} bytes`,
        'Pad the input, and keep the transfer size a multiple of that.',
      );
    }
  }
}
