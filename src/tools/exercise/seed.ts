// Seeded places on a disc, for `exercise` and `bench`.

import { randomInt } from 'node:crypto';
import { UsageError } from '../../protocol/errors.js';
import { isWithin } from '../../protocol/fields.js';
import { MAX_SEED } from '../../protocol/random.js';
import type { CopyExtent } from '../copy/extent.js';

export function chooseSeed(seed: number = randomInt(MAX_SEED)): number {
  if (isWithin(seed, 0, MAX_SEED)) return seed;
  throw new UsageError(`seed must be a whole number from 0 to ${MAX_SEED}, not ${seed}`);
}

/** An offset, a multiple of `step`, at which `length` bytes fit in the extent. */
export function randomOffset(
  random: () => number,
  { bytes, blockSize }: CopyExtent,
  length: number,
  step: number = blockSize,
): number {
  const last = Math.floor((bytes - length) / step);
  // One draw has 32 bits, too few to reach every block of a large disc.
  const fraction = random() + random() / 2 ** 32;
  return Math.min(last, Math.floor(fraction * (last + 1))) * step;
}
