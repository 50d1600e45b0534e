// The pages of SBC and ZBC. Lengths are in blocks.

import { bit, bits, uint, uint64 } from '../../fields.js';
import { abbreviated, measured } from '../../terms.js';
import { designator, designatorTerms } from './designators.js';
import { descriptors, fields, undecoded, type VpdPage } from './layout.js';

/** Disk, write-once, optical memory, simplified disk and host-managed zoned disk. */
const deviceTypes = [0x00, 0x04, 0x07, 0x0e, 0x14];

const limits = fields({
  wsnz: bit(4, 0),
  maximumCompareAndWriteLength: uint(5),
  optimalTransferLengthGranularity: uint(6, 2),
  maximumTransferLength: uint(8, 4),
  optimalTransferLength: uint(12, 4),
  maximumPrefetchLength: uint(16, 4),
  maximumUnmapLbaCount: uint(20, 4),
  maximumUnmapBlockDescriptorCount: uint(24, 4),
  optimalUnmapGranularity: uint(28, 4),
  unmapGranularityAlignmentValid: bit(32, 7),
  unmapGranularityAlignment: bits(32, 6, 31),
  maximumWriteSameLength: uint64(36),
  maximumAtomicTransferLength: uint(44, 4),
  atomicAlignment: uint(48, 4),
  atomicTransferLengthGranularity: uint(52, 4),
  maximumAtomicTransferLengthWithAtomicBoundary: uint(56, 4),
  maximumAtomicBoundarySize: uint(60, 4),
});

const characteristics = fields(
  {
    rotationRate: uint(4, 2),
    productType: uint(6),
    wabereq: bits(7, 7, 2),
    wacereq: bits(7, 5, 2),
    formFactor: bits(7, 3, 4),
    zoned: bits(8, 5, 2),
    rbwz: bit(8, 3),
    bocs: bit(8, 2),
    fuab: bit(8, 1),
    vbuls: bit(8, 0),
    depopulationSeconds: uint(12, 4),
  },
  {
    productType: [
      'not reported',
      'CFast',
      'CompactFlash',
      'Memory Stick',
      'MultiMediaCard',
      'SD card',
      'XQD',
      'UFS',
    ],
    formFactor: ['not reported', '5.25 inch', '3.5 inch', '2.5 inch', '1.8 inch', 'under 1.8 inch'],
    zoned: ['not reported', 'host aware', 'device managed'],
  },
);

function rotation(rate: number): string {
  if (rate > 0x400 && rate < 0xffff) return `${rate} rpm`;
  return ['not reported', 'solid state'][rate] ?? 'reserved';
}

const provisioning = fields(
  {
    thresholdExponent: uint(4),
    lbpu: bit(5, 7),
    lbpws: bit(5, 6),
    lbpws10: bit(5, 5),
    lbprz: bits(5, 4, 3),
    ancSup: bit(5, 1),
    dp: bit(5, 0),
    minimumPercentage: bits(6, 7, 5),
    provisioningType: bits(6, 2, 3),
    thresholdPercentage: uint(7),
  },
  { provisioningType: ['full or not reported', 'resource', 'thin'] },
);

const unmapCodes = { 0: 'not supported', [2 ** 32 - 1]: 'no limit' };

const pages: readonly VpdPage[] = [
  {
    page: 0xb0,
    name: 'block-limits',
    aliases: ['bl'],
    title: 'Block limits',
    terms: {
      ...abbreviated({ wsnz: 'WRITE SAME refuses a length of 0' }),
      ...measured(
        'blocks',
        [
          'optimalTransferLengthGranularity',
          'maximumTransferLength',
          'optimalTransferLength',
          'maximumPrefetchLength',
          'optimalUnmapGranularity',
          'maximumWriteSameLength',
        ],
        { codes: { 0: 'not reported' } },
      ),
      ...measured('blocks', ['maximumCompareAndWriteLength'], { codes: { 0: 'not supported' } }),
      ...measured('blocks', [
        'unmapGranularityAlignment',
        'maximumAtomicTransferLength',
        'atomicAlignment',
        'atomicTransferLengthGranularity',
        'maximumAtomicTransferLengthWithAtomicBoundary',
        'maximumAtomicBoundarySize',
      ]),
      maximumUnmapLbaCount: { unit: 'blocks', codes: unmapCodes },
      maximumUnmapBlockDescriptorCount: { codes: unmapCodes },
    },
    decode: limits,
  },
  {
    page: 0xb1,
    name: 'characteristics',
    aliases: ['bdc'],
    title: 'Block device characteristics',
    terms: {
      ...abbreviated({
        wabereq: 'What a read gives after a block erase',
        wacereq: 'What a read gives after a cryptographic erase',
        rbwz: 'REASSIGN BLOCKS writes zeros',
        bocs: 'Background operations can be controlled',
        fuab: 'FUA and cache flushes follow SBC-3 or later',
        vbuls: 'VERIFY checks the bytes of unmapped blocks',
      }),
      depopulationSeconds: { label: 'depopulation time', unit: 's', codes: { 0: 'not reported' } },
    },
    decode(page) {
      const { rotationRate, ...rest } = characteristics(page);
      if (typeof rotationRate !== 'number') return {};
      return { rotationRate, rotationRateText: rotation(rotationRate), ...rest };
    },
  },
  {
    page: 0xb2,
    name: 'provisioning',
    aliases: ['lbpv'],
    title: 'Logical block provisioning',
    terms: {
      ...abbreviated({
        lbpu: 'UNMAP is supported',
        lbpws: 'WRITE SAME(16) can unmap',
        lbpws10: 'WRITE SAME(10) can unmap',
        lbprz: 'At 1, unmapped blocks read as zeros',
        ancSup: 'Blocks can be anchored',
        dp: 'A provisioning group follows',
      }),
      ...designatorTerms,
      ...measured('%', ['minimumPercentage', 'thresholdPercentage'], {
        codes: { 0: 'not reported' },
      }),
    },
    decode(page) {
      const flags = provisioning(page);
      if (!flags.dp) return flags;
      const rest = page.subarray(8);
      const [group] = descriptors(rest, uint(3));
      return {
        ...flags,
        provisioningGroup: group && designator(group),
        ...undecoded(rest.subarray(group?.length)),
      };
    },
  },
  {
    page: 0xb3,
    name: 'referrals',
    aliases: ['ref'],
    title: 'Referrals',
    terms: measured('blocks', ['segmentSize']),
    decode: fields({ segmentSize: uint(8, 4), segmentMultiplier: uint(12, 4) }),
  },
  {
    page: 0xb5,
    name: 'characteristics-extension',
    aliases: ['bdce'],
    title: 'Block device characteristics extension',
    terms: { utilizationA: { label: 'utilization A' }, utilizationB: { label: 'utilization B' } },
    decode: fields({
      utilizationType: uint(5),
      utilizationUnits: uint(6),
      utilizationInterval: uint(7),
      utilizationB: uint(8, 4),
      utilizationA: uint(12, 4),
    }),
  },
  {
    page: 0xb6,
    name: 'zoned',
    aliases: ['zbdch', 'zbdc'],
    title: 'Zoned block device characteristics',
    terms: abbreviated({ urswrz: "Reads may pass a zone's write pointer" }),
    decode: fields({
      urswrz: bit(4, 0),
      optimalOpenSequentialZones: uint(8, 4),
      optimalNonSequentialZones: uint(12, 4),
      maximumOpenSequentialZones: uint(16, 4),
    }),
  },
  {
    page: 0xb7,
    name: 'block-limits-extension',
    aliases: ['ble'],
    title: 'Block limits extension',
    terms: measured('blocks', [
      'optimalStreamWriteSize',
      'maximumScatteredRangeLength',
      'maximumScatteredLength',
    ]),
    decode: fields({
      maximumStreams: uint(6, 2),
      optimalStreamWriteSize: uint(8, 2),
      streamGranularity: uint(10, 4),
      maximumScatteredRangeLength: uint(16, 4),
      maximumScatteredRanges: uint(22, 2),
      maximumScatteredLength: uint(24, 4),
    }),
  },
];

export const blockPages: readonly VpdPage[] = pages.map((page) => ({ ...page, deviceTypes }));
