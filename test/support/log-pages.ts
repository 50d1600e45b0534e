// Log pages in which no two fields are alike, so that a field read from the wrong place shows.
import { bytes } from './index.js';

export const parameter = (code, body, control = 3) => [
  code >> 8,
  code & 255,
  control,
  body.length,
  ...body,
];

export function logPage(page, subpage, ...parameters) {
  const body = parameters.flat();
  return Uint8Array.from([
    page | (subpage ? 0x40 : 0),
    subpage,
    body.length >> 8,
    body.length & 255,
    ...body,
  ]);
}

/** Bytes that count up from `first`, and stay below 0x80. */
const run = (first, length) =>
  Array.from({ length }, (_, index) => 1 + ((first + index - 1) % 127));
const counters = (codes, first, size) =>
  codes.map((code) => parameter(code, run(first + code * 9, size(code)), 2));
const errors = (page) =>
  logPage(page, 0, ...counters([0, 1, 2, 3, 4, 5, 6], page, (code) => [1, 2, 3, 4, 6, 8, 5][code]));
const literal = (code, text) => parameter(code, bytes(text));

function phy(first, head, sources) {
  const events = sources.flatMap((source) => [0, 0, 0, source, ...run(source + 1, 8)]);
  const rest = [...bytes(head), ...run(first, 40), 0, 0, 12, sources.length, ...events];
  return [0, first, 0, rest.length, ...rest];
}

export const generatedPages = {
  supported: logPage(0, 0, [0x00, 0x02, 0x0d, 0x2f, 0x3b]),
  'supported-subpages': logPage(0, 0xff, [0x00, 0x00, 0x0d, 0x01, 0x15, 0x01, 0x18, 0x00]),
  'write-errors': errors(2),
  'read-errors': errors(3),
  'read-reverse-errors': errors(4),
  'verify-errors': errors(5),
  'non-medium-errors': logPage(6, 0, ...counters([0], 40, () => 4)),
  'error-events': logPage(
    7,
    0,
    parameter(0, [...Buffer.from('41')], 1),
    parameter(1, [...Buffer.from('52')], 1),
  ),
  'format-status': logPage(8, 0, ...counters([1, 2, 3, 4], 8, () => 4)),
  'tape-alert': logPage(0x2e, 0, literal(0x1e, '01'), literal(0x1f, '00'), literal(0x26, '01')),
  temperature: logPage(0x0d, 0, literal(0, '00 26'), literal(1, '00 41')),
  environment: logPage(
    0x0d,
    1,
    literal(0, '01 28 48 f6 2d 12 33 fb'),
    literal(0x100, '01 37 49 23 38 2e 51 09'),
  ),
  'environment-limits': logPage(
    0x0d,
    2,
    literal(0, '50 4b fb f6 3c 37 0a 05'),
    literal(0x100, '5f 5a 08 03 55 4e 14 0f'),
  ),
  'start-stop': logPage(
    0x0e,
    0,
    parameter(1, Buffer.from('201947'), 1),
    parameter(2, Buffer.from('202103'), 1),
    ...[3, 4, 5, 6].map((code) => parameter(code, run(code * 5, 4))),
  ),
  'self-test': logPage(
    0x10,
    0,
    literal(1, '47 09 1234 0102030405060708 03 11 04 55'),
    literal(2, 'a5 01 0fed 0000000000abcdef 04 40 81 66'),
    ...run(3, 18).map((code) => parameter(code, new Uint8Array(16))),
  ),
  'solid-state': logPage(0x11, 0, literal(1, '00 00 00 6b')),
  'background-scan': logPage(
    0x15,
    0,
    literal(0, '00123456 00 08 0123 4567 00ef'),
    literal(1, '00011111 23 11 01 a1a2a3a4a5 0102030405060708'),
    literal(2, '00022222 51 18 07 b1b2b3b4b5 00000000000abcde'),
  ),
  'pending-defects': logPage(
    0x15,
    1,
    literal(0, '00000002'),
    parameter(1, run(1, 12)),
    parameter(2, run(21, 12)),
  ),
  ports: logPage(
    0x18,
    0,
    parameter(1, [
      6,
      0,
      7,
      2,
      ...phy(3, '21 4b 0a 04', [1, 0x2b, 0x2c]),
      ...phy(50, '12 3a 06 0c', [0x2d, 0x2e, 0x41]),
    ]),
    parameter(2, [6, 0, 9, 1, ...phy(80, '13 19 08 02', [4])]),
  ),
  statistics: logPage(
    0x19,
    0,
    parameter(1, run(1, 64), 2),
    parameter(2, run(70, 8), 2),
    literal(3, '00000006 00000019'),
    parameter(4, run(60, 64), 2),
  ),
  'power-transitions': logPage(0x1a, 0, ...counters([1, 2, 3, 4, 8, 9], 1, () => 4)),
  exceptions: logPage(0x2f, 0, literal(0, '5d 10 2c')),
};

/** A tape drive's parameter that holds a number. */
export const count = (code, value, size = 4) =>
  parameter(code, [...Buffer.from(value.toString(16).padStart(size * 2, '0'), 'hex')], 0);
