import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { attachUnit } from '../../src/index.js';
import { bytes, hex, scratch, scsi } from '../support/index.js';

const kebab = (name) => name.replace(/[A-Z]|\d+/g, '-$&').toLowerCase();
const lba = 0x01020304;
const buffer = { mode: 2, modeSpecific: 5, bufferId: 7, offset: 0x010203 };
const feature = { feature: 5, count: 127, lbaLow: 1, lbaMid: 2, lbaHigh: 3 };
const BUFFER = '-m 2 -S 5 -i 7 -o 0x010203';

// Each program prints its CDB before its ioctl fails, so a plain file serves as the device.
// sg_read_buffer 1.46 sends a length of 0 whatever it is told, and sg_logs needs a real unit.
// test/protocol/single-commands.test.ts pins those bytes, and those of sg_rem_rest_elem.
test.each([
  [`sg_read_buffer ${BUFFER} -l 0`, 'readBuffer10', { ...buffer, allocationLength: 0 }],
  [`sg_read_buffer --16 ${BUFFER} -l 0`, 'readBuffer16', { ...buffer, allocationLength: 0 }],
  [
    `sg_write_buffer ${BUFFER} -l 261 -I FILE`,
    'writeBuffer',
    { ...buffer, parameterListLength: 261 },
  ],
  [`sg_read_long -c -l ${lba}`, 'readLong10', { lba, correct: true }],
  [`sg_read_long -p -l ${lba} -x 600`, 'readLong10', { lba, physicalBlock: true, length: 600 }],
  [`sg_read_long --16 -c -l ${lba}`, 'readLong16', { lba, correct: true }],
  [`sg_read_long --16 -p -l ${lba}`, 'readLong16', { lba, physicalBlock: true }],
  [`sg_write_long -w -l ${lba}`, 'writeLong10', { lba, uncorrectable: true, length: 0 }],
  [`sg_write_long -p -l ${lba}`, 'writeLong10', { lba, physicalBlock: true, length: 520 }],
  [`sg_write_long --16 -c -l ${lba}`, 'writeLong16', { lba, disableCorrection: true, length: 520 }],
  ['sg_timestamp', 'reportTimestamp', {}],
  ['sg_timestamp -m 5', 'setTimestamp', {}],
  ['sg_ident -i 2', 'reportIdentifyingInformation', { informationType: 2, allocationLength: 4 }],
  ['sg_ident -C -i 2', 'setIdentifyingInformation', { informationType: 2 }],
  ['sg_rmsn', 'readMediaSerialNumber', { allocationLength: 4 }],
  [
    `sg_get_elem_status --filter=1 --report-type=1 --starting=${lba} --maxlen=512`,
    'getPhysicalElementStatus',
    { filter: 1, reportType: 1, startingElement: lba, allocationLength: 512 },
  ],
  ['sg_rep_pip', 'reportProvisioningInitializationPattern', { allocationLength: 512 }],
  ['sg_stream_ctl -o', 'streamControl', { action: 1 }],
  ['sg_stream_ctl -c -i 258', 'streamControl', { action: 2, streamId: 258 }],
  ['sg_stream_ctl -g -i 258', 'getStreamStatus', { startingStreamId: 258, allocationLength: 248 }],
  ['sg_bg_ctl -c 1 -t 9', 'backgroundControl', { action: 1, time: 9 }],
  [
    `sg_referrals -s -l ${lba}`,
    'reportReferrals',
    { lba, oneSegment: true, allocationLength: 256 },
  ],
  [
    'sg_start --pc=2 --mod=1 --noflush',
    'startStopUnit',
    { powerCondition: 2, powerModifier: 1, noFlush: true },
  ],
  ['sg_sat_identify', 'ataIdentifyDevice16', {}],
  ['sg_sat_phy_event --extend', 'ataReadPhyEvents16', {}],
  ['sg_sat_read_gplog -L 4 -p 258 -c 2', 'ataReadLogExt16', { log: 4, page: 258, count: 2 }],
  ['sg_sat_set_features -f 5 -c 127 -L 0x030201', 'ataSetFeatures16', feature],
  ['sg_sat_set_features -l 12 -f 5 -c 127 -L 0x030201', 'ataSetFeatures12', feature],
  [
    'sg_read_attr -s 1 -p 2 -l 3 -F 1024 -c -m 512',
    'readAttribute',
    {
      action: 1,
      partition: 2,
      volume: 3,
      firstAttribute: 1024,
      cache: true,
      allocationLength: 512,
    },
  ],
  ['sg_seek -l 258', 'seek10', { lba: 258 }],
  ['sg_seek -p -l 258 -n 3 -i', 'preFetch16', { lba: 258, blocks: 3, immediate: true }],
])('%s sends the CDB of %s', async (line, name, fields) => {
  const file = scratch('device');
  writeFileSync(file, Buffer.alloc(1024));
  const [program, ...words] = line.split(' ').map((word) => (word === 'FILE' ? file : word));
  const { stderr, error } = spawnSync(program, ['-vvv', ...words, file], { encoding: 'utf8' });
  expect(error).toBeUndefined();

  const flags = Object.entries(fields).map(
    ([field, value]) => `--${kebab(field)}${value === true ? '' : `=${value}`}`,
  );
  const length =
    name === 'setTimestamp'
      ? 12
      : (fields.parameterListLength ?? (name.startsWith('write') && fields.length));
  if (length) {
    writeFileSync(scratch('data'), Buffer.alloc(length));
    flags.push('-i', scratch('data'));
  }
  const type = { readAttribute: 'tape', seek10: 'mo' }[name] ?? 'disk';
  await attachUnit('unit', { type });
  const ours = scsi(['send', kebab(name), 'emu:unit', ...flags, '--dry-run', '--json']);
  expect(ours.status, ours.stdout).toBe(0);
  expect(hex(bytes(ours.json.cdb))).toBe(/cdb: \[(.+?)\]/.exec(stderr)?.[1] ?? stderr);
});
