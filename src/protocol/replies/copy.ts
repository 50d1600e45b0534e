import { bit, bits, uint } from '../fields.js';
import { measured, type Terms } from '../terms.js';
import { countedDecoder, type Decoded, layoutDecoder, upToLength } from './layout.js';

export const decodeCopyStatus = countedDecoder(4, {
  heldDataDiscarded: bit(4, 7),
  copyStatus: bits(4, 6, 7),
  segmentsProcessed: uint(5, 2),
  transferCountUnits: uint(7),
  transferCount: uint(8, 4),
});

const limits = {
  supportsNoListId: bit(4, 0),
  maximumTargets: uint(8, 2),
  maximumSegments: uint(10, 2),
  maximumDescriptorListLength: uint(12, 4),
  maximumSegmentLength: uint(16, 4),
  maximumInlineDataLength: uint(20, 4),
  heldDataLimit: uint(24, 4),
  maximumStreamTransferSize: uint(28, 4),
  totalConcurrentCopies: uint(34, 2),
  maximumConcurrentCopies: uint(36),
  dataSegmentGranularity: uint(37),
  inlineDataGranularity: uint(38),
  heldDataGranularity: uint(39),
};
const decodeLimits = layoutDecoder(limits);
const TYPE_COUNT_AT = 43;

export function decodeCopyParameters(
  reply: Uint8Array,
): Decoded<typeof limits> & { descriptorTypes?: number[] } {
  const data = upToLength(reply, uint(0, 4));
  const [count, ...types] = data.subarray(TYPE_COUNT_AT, TYPE_COUNT_AT + 256);
  return {
    ...decodeLimits(data),
    ...(count !== undefined && { descriptorTypes: types.slice(0, count) }),
  };
}

const powerOfTwo = { meaning: 'bytes, as a power of 2' };

export const copyTerms: Terms = {
  copyStatus: { codes: { 0: 'in progress', 1: 'completed', 2: 'completed with errors' } },
  transferCountUnits: { codes: { 0: 'bytes', 1: 'KiB', 2: 'MiB', 3: 'GiB', 4: 'TiB' } },
  ...measured('bytes', [
    'maximumDescriptorListLength',
    'maximumSegmentLength',
    'maximumInlineDataLength',
    'heldDataLimit',
    'maximumStreamTransferSize',
  ]),
  dataSegmentGranularity: powerOfTwo,
  inlineDataGranularity: powerOfTwo,
  heldDataGranularity: powerOfTwo,
  descriptorTypes: { hex: true },
};
