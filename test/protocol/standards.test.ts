import { expect, test } from 'vitest';
import { DeviceType } from '../../src/protocol/device-type.js';
import { classify } from '../../src/protocol/standards/index.js';
import { bytes } from '../support/index.js';

const of = (cdb, type, data) => classify(bytes(cdb), DeviceType[type], data && bytes(data));
const ata16 = (flags, feature, lba, command) =>
  `85 08 ${flags} 00${feature} 0001 00${lba} 004f 00c2 00 ${command} 00`;

test.each([
  ['42', 'cdrom', 'READ SUB-CHANNEL', 'query'],
  ['42', 'disk', 'UNMAP', 'destructive'],
  ['42', 'unknown', 'UNMAP', 'destructive'],
  ['42', 'changer', 'UNMAP', 'destructive'],
  ['48', 'cdrom', 'PLAY AUDIO TRACK/INDEX', 'control'],
  ['48', 'zoned-disk', 'SANITIZE', 'destructive'],
  ['a5', 'changer', 'MOVE MEDIUM', 'control'],
  ['a6', 'cdrom', 'LOAD/UNLOAD MEDIUM', 'control'],
  ['a1 08 0e 00 01 000000 00 ec 0000', 'cdrom', 'BLANK', 'destructive'],
  ['a1 08 0e 00 01 000000 00 ec 0000', 'disk', 'ATA PASS-THROUGH(12)', 'query'],
  ['19', 'tape', 'ERASE(6)', 'destructive'],
  ['9e 18', 'disk', 'REMOVE ELEMENT AND TRUNCATE', 'destructive'],
  ['9e 1e', 'disk', 'SERVICE ACTION IN(16), service action 0x1e', 'destructive'],
  ['a3 1f', 'disk', 'MAINTENANCE IN, service action 0x1f', 'control'],
  ['84 1f', 'disk', 'THIRD-PARTY COPY IN, service action 0x1f', 'control'],
  ['08', 'tape', 'READ(6)', 'control'],
  ['88', 'tape', 'READ(16)', 'control'],
  ['0f', 'tape', 'READ REVERSE(6)', 'control'],
  ['81', 'tape', 'READ REVERSE(16)', 'control'],
  ['13', 'tape', 'VERIFY(6)', 'control'],
  ['8f', 'tape', 'VERIFY(16)', 'control'],
  ['88', 'disk', 'READ(16)', 'query'],
  ['4d 00', 'disk', 'LOG SENSE', 'query'],
  ['4d 01', 'disk', 'LOG SENSE', 'maintenance'],
  ['a3 0c', 'cdrom', 'SEND KEY', 'control'],
  ['7f 000000000000 18 000b', 'disk', 'WRITE(32)', 'destructive'],
  ['1d 20', 'disk', 'SEND DIAGNOSTIC', 'maintenance'],
  ['1d a0', 'disk', 'SEND DIAGNOSTIC', 'control'],
  ['1d 05', 'disk', 'SEND DIAGNOSTIC', 'destructive'],
])('%s to a %s is %s: %s', (cdb, type, name, effect) => {
  expect(of(cdb, type)).toMatchObject({ name, effect });
});

test.each([
  ['e4', 'cdrom'],
  ['c0', 'unknown'],
  ['19', 'disk'],
  ['02', 'unknown'],
  ['60', 'disk'],
  ['', 'disk'],
])('"%s" to a %s is no standard command', (cdb, type) => expect(of(cdb, type)).toBeUndefined());

test.each([
  ['0e', '00', '00', 'ec', 'query'],
  ['0e', 'd0', '00', 'b0', 'query'],
  ['00', 'd4', '01', 'b0', 'maintenance'],
  ['00', '00', '00', 'e0', 'control'],
  ['00', 'd6', '00', 'b0', 'destructive'],
  ['06', '00', '00', 'ec', 'destructive'],
  ['00', '00', '00', 'f4', 'destructive'],
])('ATA flags %s, feature %s, LBA %s, command %s: %s', (flags, feature, lba, command, effect) => {
  expect(of(ata16(flags, feature, lba, command), 'disk').effect).toBe(effect);
});

test.each([
  ['00000000 08020400 1a020000', 'disk', 'maintenance'],
  ['00000000 08020400 01020000', 'disk', 'control'],
  ['00000000 08120400', 'disk', 'control'],
  ['00000000 08020400 03020000', 'disk', 'destructive'],
  ['00000008 0000000000000208', 'disk', 'destructive'],
  ['00000008 0000000000000200', 'tape', 'control'],
  ['00000000 05020000', 'cdrom', 'control'],
  ['00000000 11020000', 'tape', 'destructive'],
])('MODE SELECT of %s to a %s: %s', (data, type, effect) => {
  const length = bytes(data).length.toString(16).padStart(2, '0');
  expect(of(`15 10 0000 ${length} 00`, type, data).effect).toBe(effect);
  expect(of(`15 10 0000 ${length} 00`, type).effect).toBe('control');
});

test.each([
  ['12 000000 24 00', 'disk', 'in', 36],
  ['08 000000 00 00', 'disk', 'in', 256 * 512],
  ['08 00 000100 00', 'tape', 'in', 256],
  ['08 01 000002 00', 'tape', 'in', 1024],
  ['2f 00 00000000 00 0004 00', 'disk', 'none', 0],
  ['2f 02 00000000 00 0004 00', 'disk', 'out', 2048],
  ['2f 06 00000000 00 0004 00', 'disk', 'out', 512],
  ['04 00', 'disk', 'none', 0],
  ['04 10', 'disk', 'out', undefined],
  ['05 00', 'tape', 'in', 6],
  ['05 01', 'tape', 'in', 20],
  ['38 c1', 'disk', 'none', 0],
  ['93 00', 'disk', 'out', 512],
  ['93 01', 'disk', 'none', 0],
  ['42', 'unknown', undefined, undefined],
  ['be 04 00000000 000002 10 02 00', 'cdrom', 'in', 2 * 2368],
  [ata16('0e', '00', '00', 'ec'), 'disk', 'in', 512],
])('%s to a %s moves data %s: %s', (cdb, type, direction, length) => {
  const command = of(cdb, type);
  expect([command.direction, command.transferLength(512)]).toEqual([direction, length]);
});
