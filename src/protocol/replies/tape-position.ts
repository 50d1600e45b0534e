import { bit, uint, uint64 } from '../fields.js';
import { layoutDecoder } from './layout.js';

const ends = { beginning: bit(0, 7), earlyWarning: bit(0, 6) };

/** `block` counts filemarks too, and means nothing when `blockUnknown` or `overflow` is set. */
export const decodeShortPosition = layoutDecoder({
  ...ends,
  blockUnknown: bit(0, 2),
  overflow: bit(0, 1),
  partition: uint(1),
  block: uint(4, 4),
  /** The next block to go from the drive's buffer to the tape. */
  lastBlock: uint(8, 4),
  bufferedBlocks: uint(13, 3),
  bufferedBytes: uint(16, 4),
});

export const decodeLongPosition = layoutDecoder({
  ...ends,
  fileUnknown: bit(0, 3),
  blockUnknown: bit(0, 2),
  partition: uint(4, 4),
  block: uint64(8),
  file: uint64(16),
});
