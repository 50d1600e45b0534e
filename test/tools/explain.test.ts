import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explainLogs } from '../../src/tools/explain/explain.js';
import { formats } from '../../src/tools/explain/formats.js';
import { HINT, LineScanner, MAX_LINE_LENGTH } from '../../src/tools/explain/scanner.js';

const explain = (...pieces) =>
  explainLogs([{ name: 'log', stream: Readable.from(pieces.map((piece) => Buffer.from(piece))) }]);
const sense = (key, asc, ascq) => ({ sense: { key, asc, ascq } });
const invalid = sense(5, 0x24, 0);
const SD = 'sd 2:0:0:0: [sdc] tag#4';
const ATA = `ata2.00: cmd 60/08:00:00:20:00/00:00:00:00:00/40 tag 0 ncq 4096 in
         res 41/40:00:03:20:00/00:00:00:00:00/40 Emask 0x409 (media error)`;
const UNREADABLE = `${SD} FAILED Result: hostbyte=DID_OK driverbyte=DRIVER_OK
${SD} Sense Key : Medium Error [current]
${SD} Add. Sense: Unrecovered read error
${SD} CDB: Read(10) 28 00 00 00 20 00 00 00 08 00
I/O error, dev sdc, sector 8195 op 0x0:(READ)
`;

const PATH =
  'NMP: nmp_ThrottleLogForDevice:1: Cmd 0x28 (0x45a0, 0) to dev "naa.6001" on path "vmhba1:C0:T0:L0" Failed:';
const DEVICE = 'ScsiDeviceIO: 2: Cmd(0x45a0) 0x28, CmdSN 0x9 from world 0 to dev "naa.6001" failed';
const BAD_BLOCK = 'H:0x0 D:0x2 P:0x0 Valid sense data: 0x3 0x11 0x0.';
const ataResult = (opcode, registers, mask) =>
  `ata2.00: cmd ${opcode}/08:00:00:20:00/00:00:00:00:00/40 tag 0\n res ${registers}:00:00:00:00/00:00:00:00:00/40 Emask ${mask}`;
const says = (words) => ({ description: expect.stringContaining(words), harmless: false });

const rows = [
  ...[
    `${PATH} ${BAD_BLOCK}\n${DEVICE} ${BAD_BLOCK}`,
    `${PATH}\nNMP: nmp_ThrottleLogForDevice:2: ${BAD_BLOCK}\n${DEVICE} ${BAD_BLOCK}`,
    `Command 0x28 (0x45a0) to NMP device "naa.6001" failed on physical path "vmhba1:C0:T0:L0" ${BAD_BLOCK}`,
  ].map((text) => [text, 'naa.6001', 'medium', { command: 'READ(10)', ...sense(3, 0x11, 0) }]),
  [
    `(ada1:ahcich1:0:0:0): READ_FPDMA_QUEUED. ACB: 60 08 00 20 00 40 01 00 00 00 00 00
(ada1:ahcich1:0:0:0): CAM status: ATA Status Error
(ada1:ahcich1:0:0:0): ATA status: 41 (DRDY ERR), error: 40 (UNC )
(ada1:ahcich1:0:0:0): RES: 41 40 03 20 00 40 01 00 00 00 00`,
    'ada1',
    'medium',
    { lba: 0x1002003 },
  ],
  [ataResult('60', '40/00', '0x4 (timeout)'), 'ata2.00', 'link', says('timed out')],
  [ataResult('61', '40/00', '0x10 (ATA bus error)'), 'ata2.00', 'link', says('ATA bus error')],
  [ataResult('60', '40/00', '0x2 (HSM violation)'), 'ata2.00', 'link', says('HSM')],
  [
    ataResult('c5', '51/04', '0x1 (device error)'),
    'ata2.00',
    'request',
    { ...says('aborted'), command: 'WRITE MULTIPLE' },
  ],
  ['ata2: SError: { UnrecovData 10B8B BadCRC }', 'ata2', 'link', says('transmission')],
  ['ata2: COMRESET failed (errno=-16)', 'ata2', 'link', says('COMRESET')],
  ['ata2: hard resetting link', 'ata2', 'notice', { harmless: true }],
  [`${SD} UNKNOWN(0x2003) Result: hostbyte=0x0f driverbyte=0x00`, 'sdc', 'link', says('FAILFAST')],
  [`${SD} UNKNOWN(0x2003) Result: hostbyte=0x10 driverbyte=0x08`, 'sdc', 'notice', says('failed')],
  [`${SD} UNKNOWN(0x2003) Result: hostbyte=0x13 driverbyte=0x08`, 'sdc', 'medium', says('Medium')],
  [`${SD} FAILED Result: hostbyte=DID_TARGET_FAILURE`, 'sdc', 'notice', says('failed')],
  [`${SD} uas_eh_abort_handler 0 uas-tag 1 inflight: CMD IN`, 'sdc', 'link', says('USB')],
  [`${SD} timing out command, waited 180s`, 'sdc', 'link', says('timing out')],
  [`${SD} timing out command, waited 9s\n${SD} FAILED Result: hostbyte=DID_OK`, 'sdc', 'link', {}],
  ['critical medium error, dev sdd, sector 64', 'sdd', 'medium', { sectorNumbers: [64] }],
  ['recoverable transport error, dev sdd, sector 64', 'sdd', 'link', says('Transport')],
  ['reservation conflict error, dev sdd, sector 64', 'sdd', 'request', says('Reservation')],
  ['Predictive failure: PD 07(e0x20/s7)', 'PD 07(e0x20/s7)', 'drive', says('predicts')],
  ['Puncturing bad block on PD 07(e0x20/s7) at 2003', 'PD 07(e0x20/s7)', 'medium', says('lost')],
  ...[
    ['SMART Failure: HARDWARE IMPENDING FAILURE', 'drive', 'health check'],
    ['Failed SMART usage Attribute: 184 End-to-End_Error.', 'drive', 'End-to-End_Error is'],
    ['Self-Test Log error count increased from 0 to 1', 'drive', 'self-test'],
    ['ATA error count increased from 0 to 4', 'notice', 'new errors'],
    ['3 Total offline uncorrectable sectors', 'medium', 'cannot read'],
  ].map(([text, cause, words]) => [
    `smartd[7]: Device: /dev/sdf, ${text}`,
    'sdf',
    cause,
    says(words),
  ]),
  ...[
    [
      '184 End-to-End_Error 0x0032 090 090 099 Old_age Always FAILING_NOW 10',
      'drive',
      'End-to-End',
    ],
    ['  5 Reallocated_Sector_Ct   PO--CK   001   001   005    NOW  2000', 'drive', 'Reallocated'],
    ['197 Current_Pending_Sector  -O--CK   200   200   000    -    8', 'medium', 'cannot read'],
    ['# 1  Short offline       Fatal or unknown error        90%   4100   -', 'drive', 'self-test'],
    ['# 2  Short offline       Completed: handling damage??  90%   4100   0', 'drive', 'self-test'],
    ['  40 51 00 03 20 00 00  Error: WP at LBA = 0x00002003 = 8195', 'notice', 'WP'],
  ].map(([text, cause, words]) => [text, 'unknown', cause, says(words)]),
  [
    '# 1  Background long   Failed in segment -->       7    4100      8195 [0x3 0x11 0x0]',
    'unknown',
    'medium',
    { lba: 8195, ...sense(3, 0x11, 0) },
  ],
  ...['05/24/00', '5/24/0', '05-24-00', '0x5 0x24 0x0'].map((text) => [
    text,
    'unknown',
    'request',
    invalid,
  ]),
  [
    '/dev/sdb:\nSG_IO: bad/missing sense data, sb[]:  70 00 05 00 00 00 00 0a 04 51 40 01 21 04 00 00',
    'sdb',
    'request',
    { ...sense(5, 0x21, 4), description: 'The ATA drive aborted the command' },
  ],
  [
    '(da0:mps0:0:4:0): SCSI sense: NOT READY asc:3a,0 (Medium not present)',
    'da0',
    'not-ready',
    sense(2, 0x3a, 0),
  ],
  [
    'Cmd(0x45a0) 0x1a, CmdSN 0x9 from world 0 to dev "naa.6001" failed H:0x0 D:0x2 P:0x0 Valid sense data: 0x5 0x24 0x0.',
    'naa.6001',
    'request',
    { ...invalid, command: 'MODE SENSE(6)', harmless: true },
  ],
  [
    'Cmd(0x45a0) 0x28, CmdSN 0x9 to dev "naa.6001" failed H:0x7 D:0x0 P:0x0 Possible sense data: 0x3 0x11 0x0.',
    'naa.6001',
    'link',
    { sense: undefined },
  ],
  ['SENSE KEY:ILLEGAL_REQUEST(5) ASCQ:INVALID_FIELD_IN_CDB(0x2400)', 'unknown', 'request', invalid],
  [ATA, 'ata2.00', 'medium', { lba: 8195 }],
  [
    `${ATA}\nata2.00: status: { DRDY ERR }\nata2.00: error: { UNC }\n${UNREADABLE}`,
    'sdc',
    'medium',
    { lba: 8195, firstLine: 1, ...sense(3, 0x11, 0) },
  ],
  [
    `${SD} FAILED Result: hostbyte=DID_RESET driverbyte=DRIVER_OK`,
    'sdc',
    'link',
    { sense: undefined },
  ],
  [UNREADABLE, 'sdc', 'medium', { command: 'READ(10)', ranges: [{ lba: 8192, count: 8 }] }],
  [
    'I/O error, dev sdd, sector 64 op 0x1:(WRITE)',
    'sdd',
    'notice',
    { harmless: false, sectorNumbers: [64] },
  ],
  [
    `(da1:mpr0:0:9:0): READ(10). CDB: 28 00 00 00 20 00 00 00 08 00
(da1:mpr0:0:9:0): CAM status: SCSI Status Error
(da1:mpr0:0:9:0): SCSI sense: MEDIUM ERROR asc:11,0 (Unrecovered read error)
(da1:mpr0:0:9:0): Info: 0x2003`,
    'da1',
    'medium',
    { lba: 8195, command: 'READ(10)' },
  ],
  [
    `(ada1:ahcich1:0:0:0): WRITE_FPDMA_QUEUED. ACB: 61 08 00 20 00 40 00 00 00 00 00 00
(ada1:ahcich1:0:0:0): CAM status: Uncorrectable parity/CRC error`,
    'ada1',
    'link',
    { lba: 8192 },
  ],
  [
    'Unexpected sense: PD 07(e0x20/s7) Path 5000c5, CDB: 28 00 00 00 20 00 00 00 08 00, Sense: 4/44/00',
    'PD 07(e0x20/s7)',
    'drive',
    sense(4, 0x44, 0),
  ],
  [
    '$ smartctl -x /dev/sde\n  40 51 00 03 20 00 00  Error: UNC at LBA = 0x00002003 = 8195',
    'sde',
    'medium',
    { lba: 8195 },
  ],
  [
    '# 1  Extended offline    Completed: read failure       90%     4100         8195',
    'unknown',
    'medium',
    { lba: 8195 },
  ],
  ['SMART overall-health self-assessment test result: FAILED!', 'unknown', 'drive', {}],
  [
    'smartd[7]: Device: /dev/sdf [SAT], 8 Currently unreadable (pending) sectors',
    'sdf',
    'medium',
    {},
  ],
  [
    `    Read(10) cdb: [28 00 00 00 20 00 00 00 08 00]
Fixed format, current; Sense key: Medium Error
Additional sense: Unrecovered read error
  Info fld=0x2003 [8195]`,
    'unknown',
    'medium',
    { lba: 8195, command: 'READ(10)' },
  ],
];

const eachLine = (change) => (text) => text.split('\n').map(change).join('\n');
const savings = [
  (text) => text,
  eachLine((line) => `> > ${line}`),
  eachLine((line) => `\x1b[31m${line.replace(': ', ': \x1b[1m')}\x1b[0m`),
  (text) => text.replaceAll('\n', '\r\n'),
  (text) => text.replaceAll('\n', '\r'),
  (text) => text.replaceAll(' ', '\u00a0'),
  (text) => `\ufeff${text}`,
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
  (text) => gzipSync(text),
];

test.each(rows)('%s', async (text, device, cause, event) => {
  for (const save of savings) {
    expect((await explain(save(text))).devices, String(save)).toMatchObject([
      { device, cause, events: [{ count: 1, ...event }] },
    ]);
  }
});

test('50 MB with one error 11,000 times has one entry', async () => {
  const piece = `${'Mar 14 09:26:53 store cron[1]: a job has begun\n'.repeat(92)}${UNREADABLE}`;
  const { devices, lines } = await explain(...Array(1100).fill(piece.repeat(10)));
  expect(lines).toBe(97 * 11_000);
  expect(devices).toMatchObject([{ events: [{ count: 11_000, firstLine: 93 }] }]);
}, 30_000);

test('ESXi commands that reuse an address are counted apart', async () => {
  const refused = 'H:0x0 D:0x2 P:0x0 Valid sense data: 0x5 0x24 0x0.';
  const { devices } = await explain(
    `${PATH} ${BAD_BLOCK}\n${DEVICE} ${BAD_BLOCK}\n`.repeat(2),
    `${PATH} ${BAD_BLOCK}\n${DEVICE} ${refused}`,
  );
  expect(devices).toMatchObject([
    {
      events: [
        { cause: 'medium', count: 3 },
        { ...invalid, count: 1 },
      ],
    },
  ]);
});

test('a port stays apart from a disk that failed at another address', async () => {
  const { devices } = await explain(`${ATA}\n${UNREADABLE.replace('00 20 00', '00 30 00')}`);
  expect(devices.map(({ device }) => device).sort()).toEqual(['ata2.00', 'sdc']);
});

test('dates decide the first and last times between files', async () => {
  const file = (day) => ({
    name: day,
    stream: Readable.from([Buffer.from(`Mar ${day} 09:00:00 db kernel: ${UNREADABLE}`)]),
  });
  const { devices } = await explainLogs([file('14'), file('12'), file('13')]);
  expect(devices[0].events).toMatchObject([
    { count: 3, file: '12', firstTime: 'Mar 12 09:00:00', lastTime: 'Mar 14 09:00:00' },
  ]);
});

test('noise is left out before a failure is, and is counted', async () => {
  const noise = Array.from(
    { length: 600 },
    (_, n) => `sd 9:0:${n}:0: Sense Key : Unit Attention\n`,
  );
  const { devices, leftOut } = await explain(
    ...noise,
    UNREADABLE,
    'x'.repeat(9000),
    ' Sense Key ',
    'x'.repeat(9000),
  );
  expect(devices).toHaveLength(512);
  expect(devices[0].device).toBe('sdc');
  expect(leftOut).toEqual({ errors: 89, longLines: 1 });
});

test('a healthy machine has no errors', async () => {
  const { devices } = await explain(`ata3: SATA link down (SStatus 0 SControl 300)
sd 0:0:0:0: [sda] Mode Sense: 00 3a 00 00
01/02/03
SMART Health Status: OK
Device: /dev/sda [SAT], SMART Usage Attribute: 197 Current_Pending_Sector changed from 100 to 200
197 Current_Pending_Sector  0x0032   200   200   000    Old_age   Always       -       0`);
  expect(devices).toEqual([]);
});

test('what cannot be read is not called clean', async () => {
  await expect(explain(gzipSync(UNREADABLE).subarray(0, 40))).rejects.toThrow(/damaged gzip/);
  await expect(explain('LPKSHHRH')).rejects.toThrow(/is not text/);
});

test('no input crashes it, however it is cut into pieces', async () => {
  const lines = rows.flatMap(([text]) => text.split('\n'));
  const damaged = fc
    .tuple(fc.constantFrom(...lines), fc.nat(120), fc.nat(30))
    .map(([line, at, length]) => line.slice(0, at) + line.slice(at + length));
  const part = fc.oneof(
    damaged,
    fc.constantFrom(...lines),
    fc.string(),
    fc.constantFrom('\n', '\r', '\r\n'),
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(part, { maxLength: 30, size: 'max' }),
      fc.constantFrom('', '\n'),
      async (parts, end) => {
        const pieces = parts.map((each) => each + end);
        expect(await explain(...pieces)).toEqual(await explain(pieces.join('')));
      },
    ),
    { seed: 1, numRuns: 400 },
  );
});

test('work is linear: a bounded search, then each line once and at a bounded length', () => {
  expect(HINT.source).not.toMatch(/[*+]|,\}/);
  for (const [pattern] of formats.flatMap(({ rules }) => rules))
    expect(pattern.source).not.toMatch(/(?<!\\)\)(?:[*+]|\{\d+,\})/);
  const run = fc.tuple(fc.constantFrom('sense ', '1:', '\n', '\r', 'x', '\x1b['), fc.nat(3000));
  fc.assert(
    fc.property(fc.array(run), (runs) => {
      const pieces = runs.map(([text, count]) => text.repeat(count));
      let work = 0;
      let longest = 0;
      const scanner = new LineScanner((text) => {
        work += text.length;
        longest = Math.max(longest, text.length);
        return true;
      });
      for (const piece of pieces) scanner.push(piece);
      scanner.end();
      expect(longest).toBeLessThanOrEqual(MAX_LINE_LENGTH);
      expect(work).toBeLessThanOrEqual(pieces.join('').length);
    }),
    { seed: 1 },
  );
});
