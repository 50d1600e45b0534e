// What `exercise` writes: each block says where it belongs, and the rest is noise made from that.

/** Which write a block comes from. */
export interface Stamp {
  readonly seed: number;
  /** The device's place among those of the run. */
  readonly unit: number;
  /** Rises with each rewrite, so that a lost write cannot hide behind an earlier one. */
  readonly generation: number;
}

const Header = { lba: 0, seed: 8, unit: 12, generation: 16, length: 20 } as const;
export const SMALLEST_BLOCK = Header.length;

const viewOf = (data: Uint8Array): DataView =>
  new DataView(data.buffer, data.byteOffset, data.length);

export function fillPattern(data: Uint8Array, blockSize: number, lba: bigint, stamp: Stamp): void {
  const view = viewOf(data);
  for (let start = 0, address = lba; start < data.length; start += blockSize, address++) {
    view.setBigUint64(start + Header.lba, address);
    view.setUint32(start + Header.seed, stamp.seed);
    view.setUint32(start + Header.unit, stamp.unit);
    view.setUint32(start + Header.generation, stamp.generation);
    const end = start + blockSize;
    let state = 0;
    let at = start;
    for (; at < start + Header.length; at += 4) state = mix(state ^ view.getInt32(at));
    for (; at + 4 <= end; at += 4) view.setInt32(at, mix(state + at - start), true);
    for (; at < end; at++) data[at] = mix(state + at - start);
  }
}

/** Where a block was meant to go, if it is a whole and unharmed block of the pattern. */
export function originOf(block: Uint8Array): (Stamp & { lba: bigint }) | undefined {
  const view = viewOf(block);
  const origin = {
    lba: view.getBigUint64(Header.lba),
    seed: view.getUint32(Header.seed),
    unit: view.getUint32(Header.unit),
    generation: view.getUint32(Header.generation),
  };
  const whole = new Uint8Array(block.length);
  fillPattern(whole, block.length, origin.lba, origin);
  return Buffer.compare(whole, block) === 0 ? origin : undefined;
}

/** Stays in 32-bit integers, which `seededRandom` does not: a disc takes billions of these. */
function mix(value: number): number {
  const spread = Math.imul(value + 1, 0x9e3779b1);
  const mixed = Math.imul(spread ^ (spread >>> 16), 0x85ebca6b);
  return mixed ^ (mixed >>> 13);
}
