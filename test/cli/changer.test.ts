import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const changer = (words) => scsi(`changer ${words}`, { env: { SCSI_DEVICE: 'emu:changer' } });

test('loads, moves, exchanges and unloads, with the device named or not', () => {
  expect(changer('load emu:changer 3').stdout).toBe('Moved MO00003 from slot 3 to drive 0.\n');
  expect(changer('move 2 9 --json').json).toEqual({
    device: 'emu:changer',
    moves: [
      {
        volume_tag: 'MO00002',
        from: { kind: 'storage', number: 2, element_address: 1001 },
        to: { kind: 'mail', number: 9, element_address: 16 },
      },
    ],
  });
  expect(changer('exchange 4 drive:0 8').status).toBe(0);
  expect(changer('status').stdout).toBe(
    [
      'Element      State  Volume tag  Notes',
      'drive 0      full   MO00004     from slot 4',
      'slot 1       full   MO00001',
      'slot 2       empty',
      'slot 3       empty',
      'slot 4       empty',
      'slot 5       full   MO00005',
      'slot 6       full   MO00006',
      'slot 7       empty',
      'slot 8       full   MO00003',
      'mail slot 9  full   MO00002\n',
    ].join('\n'),
  );
  expect(changer('unload').stdout).toBe('Moved MO00004 from drive 0 to slot 4.\n');
  expect(changer('inventory --json').json.drives).toEqual([
    { kind: 'drive', number: 0, element_address: 256, full: false },
  ]);
}, 60_000);

test.each([
  ['load 7', 5, 'slot 7 of emu:changer is empty'],
  ['unload', 5, 'drive 0 of emu:changer is empty'],
  ['move 1 2', 5, 'slot 2 of emu:changer is full: it holds MO00002'],
  ['load 0', 1, 'emu:changer has no slot 0: its slots are 1 to 9'],
  ['unload 1 1', 1, 'emu:changer has no drive 1: its only drive is 0'],
  ['load emu:changer', 1, 'the slot was not given'],
  ['move 1 two', 1, `the destination must be a slot's number or drive:N, not "two"`],
  ['move 1 7 8', 1, '"8" is one argument too many'],
  ['load emu:cdrom 1', 1, 'emu:cdrom is not a changer: its type is cdrom'],
])('changer %s is refused', (words, status, message) => {
  const result = changer(`${words} --json`);
  expect([result.status, result.json.error.message]).toEqual([status, message]);
});

test('install changer brings a launcher for status', () => {
  const result = scsi([
    'install',
    'changer',
    '--group',
    '4242',
    '--destdir',
    scratch('root'),
    '--dry-run',
  ]);
  expect(result.status).toBe(0);
  expect(result.stdout).toMatch(/MOVE MEDIUM[\s\S]*READ ELEMENT STATUS[\s\S]*scsi-changer-status/);
});

test('a library of thousands is attached with its drive, and detached with it', () => {
  expect(scsi('emu attach big --type changer --slots 3000').status).toBe(0);
  expect(changer('load emu:big 2250').stdout).toContain('MO02250');
  expect(changer('status emu:big --json').json.slots).toHaveLength(3001);
  expect(scsi('read-capacity emu:big-drive --json').json.bytes).toBe(2 ** 26);
  expect(scsi('emu detach big').status).toBe(0);
  expect(scsi('emu list').stdout).not.toContain('big');
}, 60_000);

test('reset --blank brings the cartridges home and wipes them', () => {
  const firstBlock = () => scsi('raw emu:changer-drive 08 00 00 00 01 00 -b').data;
  changer('load 1');
  writeFileSync(scratch('block'), Buffer.alloc(512, 7));
  scsi(['raw', 'emu:changer-drive', '0a0000000100', '-i', scratch('block'), '--yes']);
  expect(firstBlock()).toEqual(Buffer.alloc(512, 7));
  expect(scsi('emu reset --blank --yes').status).toBe(0);
  expect(changer('load 1').status).toBe(0);
  expect(firstBlock()).toEqual(Buffer.alloc(512));
}, 60_000);
