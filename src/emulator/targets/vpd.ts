import { createHash } from 'node:crypto';
import { bigEndian, counted, zeros } from './layout.js';
import { type Identity, type VpdPages, vendorDesignator } from './primary.js';

const SIMPLE_TASKS = 0x01;
const VOLATILE_CACHE = 0x01;
const FORM_3_5_INCH = 2;
const RPM = 7200;

/** NAA 3 is locally assigned, so it needs no company's number. */
function naaDesignator(identity: Identity): number[] {
  const [first = 0, ...rest] = createHash('sha256')
    .update(Uint8Array.from(vendorDesignator(identity)))
    .digest()
    .subarray(0, 8);
  return [0x01, 0x03, 0, ...counted(1, [0x30 | (first & 0x0f), ...rest])];
}

/** A fully provisioned disk with a write cache, and no power condition but stopped. */
export function diskVpdPages(identity: Identity, maxBlocks: () => number): VpdPages {
  return Object.fromEntries([
    [0x83, () => [...vendorDesignator(identity), ...naaDesignator(identity)]],
    [0x86, () => [0, SIMPLE_TASKS, VOLATILE_CACHE, ...zeros(57)]],
    [0x8a, () => zeros(14)],
    [0xb0, () => [...zeros(4), ...bigEndian(maxBlocks(), 4), ...zeros(52)]],
    [0xb1, () => [...bigEndian(RPM, 2), 0, FORM_3_5_INCH, ...zeros(56)]],
    [0xb2, () => zeros(4)],
  ]);
}
