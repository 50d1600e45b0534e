import { createHash } from 'node:crypto';
import type { BlockSource } from '../../media/block-store.js';
import { MAX_TRANSFER_BYTES } from '../block.js';
import { bigEndian, counted, zeros } from '../layout.js';
import {
  type InquiryIdentity,
  portDesignator,
  type VpdPages,
  vendorDesignator,
} from '../primary.js';
import { RPM } from './pages.js';
import { MAX_UNMAP_BYTES, MAX_UNMAP_RANGES, MAX_WRITE_SAME_BYTES } from './provisioning.js';

const SIMPLE_TASKS = 0x01;
const VOLATILE_CACHE = 0x01;
const FORM_3_5_INCH = 2;
const MAX_COMPARE_AND_WRITE_BLOCKS = 255;
/** LBPU, LBPWS, LBPWS10 and LBPRZ: all three commands unmap, and the blocks then read as zeros. */
const UNMAPS_TO_ZEROS = 0xe4;
const WRITE_SAME_NON_ZERO = 0x01;
const THIN = 2;
const PAGE_BYTES = 4096;
/** Microcode is active when its last command ends, and all three protection types are supported. */
const ACTIVATION_AND_PROTECTION = 0x78;
/** POA_SUP, HRA_SUP and DMS_VALID: a reset activates deferred microcode, and the modes are listed. */
const DEFERS_MICROCODE = 0xd0;
/** WRITE BUFFER's modes 4 to 7, 14 and 15. */
const MICROCODE_MODES = 0xf6;
/** WABEREQ and WACEREQ: blocks can be read straight after a block or cryptographic erase. */
const READABLE_AFTER_SANITIZE = 0x50;

/** NAA 3 is locally assigned, so it needs no company's number. */
export function naaDesignator(identity: InquiryIdentity): number[] {
  const [first = 0, ...rest] = createHash('sha256')
    .update(Uint8Array.from(vendorDesignator(identity)))
    .digest()
    .subarray(0, 8);
  return [0x01, 0x03, 0, ...counted(1, [0x30 | (first & 0x0f), ...rest])];
}

function blockLimits(blockSize: number, exponent: number): number[] {
  const inBlocks = (bytes: number, size: number): number[] =>
    bigEndian(Math.floor(bytes / blockSize), size);
  // A file system gives space back in whole pages.
  const granularity = Math.max(
    2 ** exponent,
    PAGE_BYTES % blockSize === 0 ? PAGE_BYTES / blockSize : 1,
  );
  return [
    ...[
      WRITE_SAME_NON_ZERO,
      Math.min(MAX_COMPARE_AND_WRITE_BLOCKS, Math.floor(MAX_TRANSFER_BYTES / blockSize)),
      ...bigEndian(exponent > 0 ? 2 ** exponent : 0, 2),
    ],
    ...[...inBlocks(MAX_TRANSFER_BYTES, 4), ...zeros(8)], // no best length; no limit to PRE-FETCH
    ...[...inBlocks(MAX_UNMAP_BYTES, 4), ...bigEndian(MAX_UNMAP_RANGES, 4)],
    ...[...bigEndian(granularity, 4), 0x80, 0, 0, 0], // aligned to block 0
    ...[...inBlocks(MAX_WRITE_SAME_BYTES, 8), ...inBlocks(MAX_TRANSFER_BYTES, 4)],
    ...zeros(16), // an atomic write needs no alignment, and takes no boundary
  ];
}

/** A thinly provisioned disk with a write cache, and no power condition but stopped. */
export function diskVpdPages(
  identity: InquiryIdentity,
  image: BlockSource,
  exponent: () => number,
  groupDesignators: readonly number[] = [],
): VpdPages {
  return Object.fromEntries([
    [
      0x83,
      () => [
        ...vendorDesignator(identity),
        ...naaDesignator(identity),
        ...portDesignator(identity),
        ...groupDesignators,
      ],
    ],
    [
      0x86,
      () => [
        ...[ACTIVATION_AND_PROTECTION, SIMPLE_TASKS, VOLATILE_CACHE, ...zeros(5)],
        ...[DEFERS_MICROCODE, ...zeros(6), MICROCODE_MODES, ...zeros(44)],
      ],
    ],
    [0x8a, () => zeros(14)],
    [0xb0, () => blockLimits(image.blockSize, exponent())],
    [0xb1, () => [...bigEndian(RPM, 2), 0, READABLE_AFTER_SANITIZE | FORM_3_5_INCH, ...zeros(56)]],
    [0xb2, () => [0, UNMAPS_TO_ZEROS, THIN, 0]],
  ]);
}
