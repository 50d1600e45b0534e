// A tape drive's replies, written out byte by byte.
import { bytes } from './index.js';

const padded = (text, length) => [...Buffer.from(text.padEnd(length))];
const attribute = (id, format, value) => [id >> 8, id & 255, format, 0, value.length, ...value];
const binary = (id, hex) => attribute(id, 0x80, [...bytes(hex)]);
const ascii = (id, text, length) => attribute(id, 0x01, padded(text, length));

const attributes = [
  binary(0x0000, '0000000000100000'),
  binary(0x0001, '0000000000200000'),
  binary(0x0003, '000000000000002a'),
  binary(0x0006, '58'),
  ascii(0x0008, 'VOLUME', 32),
  ascii(0x020a, 'ACME    DRIVE7', 40),
  binary(0x0220, '0000000000000005'),
  binary(0x0221, '0000000000000006'),
  binary(0x0222, '0000000000000003'),
  binary(0x0223, '0000000000000004'),
  ascii(0x0400, 'MAKER', 8),
  ascii(0x0401, 'S123', 32),
  binary(0x0402, '0000034e'),
  binary(0x0405, '46'),
  ascii(0x0406, '20200131', 8),
  binary(0x0408, '80'),
  ascii(0x0800, 'VENDOR', 8),
  ascii(0x0801, 'BACKUP', 32),
  ascii(0x0802, 'V2', 8),
  attribute(0x0803, 0x02, padded('Monday', 160)),
  ascii(0x0806, 'ABC123L5', 32),
].flat();

export const cartridgeMemory = Uint8Array.of(
  0,
  0,
  attributes.length >> 8,
  attributes.length & 255,
  ...attributes,
);

export const densityReply = Uint8Array.of(
  ...bytes('00 36 00 00 58 59 a0 00 00 00 3b 26 00 7f 05 00 00 16 e3 60'),
  ...padded('LTO-CVE', 8),
  ...padded('U-516', 8),
  ...padded('Ultrium 5/16T', 20),
);
