import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { jobs, loadVerb } from '../../commands/program.js';
import { open, SIOC_CMD_MODE } from '../../src/index.js';
import { scsi } from '../support/index.js';

const user = { env: { SCSI_EMU_UID: '1000' } };

describe('queries, as an ordinary user', () => {
  test.each([
    [
      'inquiry emu:legacy-cdrom',
      { device_type: 5, removable: true, vendor: 'HITACHI', product: 'CDR-1650S', revision: '1.0' },
    ],
    ['read-capacity emu:disk', { blocks: 2_097_152, block_size: 512, bytes: 2 ** 30 }],
    ['ready emu:disk', { ready: true }],
    ['sense emu:disk', { key: 0, asc: 0, ascq: 0 }],
    ['status emu:cdrom', { audio: 'idle', track: expect.any(Number) }],
  ])('%s', (line, expected) => {
    expect(scsi(`${line} --json`, user).json).toMatchObject(expected);
  });

  test('both drives give the same table of contents', () => {
    const toc = scsi('toc emu:cdrom --json', user).json;
    expect(toc).toMatchObject({ first_track: 1, last_track: 6, lead_out: 14_250 });
    expect(toc.tracks[1]).toMatchObject({ number: 2, type: 'audio', start: 1800, length: 2400 });
    expect(scsi('toc emu:legacy-cdrom --json', user).json).toEqual(toc);
  });
});

describe.each(['emu:cdrom', 'emu:legacy-cdrom'])('%s', (name) => {
  test('a lock outlasts its process, and eject undoes it', () => {
    expect(scsi(`lock ${name}`).status).toBe(0);
    const refused = scsi(`eject ${name} --no-unlock --json`);
    expect([refused.status, refused.json.error.code]).toEqual([5, 'EIO']);
    expect(refused.json.error.sense).toMatchObject({ key: 5, asc: 0x53, ascq: 2 });
    expect(refused.stderr).toContain(`scsi unlock ${name}`);
    expect(['eject', 'ready', 'load', 'ready'].map((verb) => scsi([verb, name]).status)).toEqual([
      0, 2, 0, 0,
    ]);
  });

  test('a later process sees the play', () => {
    const status = () => scsi(`status ${name} --json`).json;
    expect(scsi(`play-audio -T 3 -N 2 ${name} --json`).json).toMatchObject({
      first_track: 3,
      last_track: 4,
    });
    expect(status()).toMatchObject({ audio: 'playing', track: 3 });
    const after = (verb) => [scsi([verb, name]).status, status().audio];
    expect(['pause', 'resume', 'stop'].flatMap(after)).toEqual([
      0,
      'paused',
      0,
      'playing',
      0,
      'idle',
    ]);
  });
});

test('spin down leaves the disk not ready until spin up', () => {
  const lines = ['spin down', 'ready', 'spin up', 'ready'];
  expect(lines.map((line) => scsi(`${line} emu:disk`).status)).toEqual([0, 2, 0, 0]);
});

test('--dialect overrides INQUIRY', () => {
  expect(scsi('toc emu:cdrom --dialect hitachi').status).toBe(9);
});

test('with no device named, a CD verb takes $SCSI_DEVICE', () => {
  const { json } = scsi('play --json', { env: { SCSI_DEVICE: 'emu:legacy-cdrom' } });
  expect(json).toEqual({ device: 'emu:legacy-cdrom', first_track: 1, last_track: 6 });
});

// Where there is a real drive, this would aim at it.
test.skipIf(existsSync('/sys/block/sr0'))(
  'with no drive, a CD verb takes emu:cdrom and says so',
  () => {
    const { json, stderr } = scsi('play -t 3 -n 2 --json');
    expect(json).toEqual({ device: 'emu:cdrom', first_track: 3, last_track: 4 });
    expect(stderr).toContain('emu:cdrom');
  },
);

test.each(['eject emu:cdrom', 'play emu:cdrom', 'spin up emu:disk', 'raw emu:disk 0 0 0 0 0 0'])(
  '%s needs root',
  (line) => {
    const { status, json } = scsi(`${line} --json`, user);
    expect([status, json.error.code]).toEqual([51, 'EPERM']);
    expect(json.error.hint).toContain('SCSI_EMU_UID');
  },
);

test('a unit in command mode is busy', async () => {
  await using device = await open('emu:disk');
  await device.ioctl(SIOC_CMD_MODE, 1);
  expect(scsi('inquiry emu:disk').status).toBe(66);
});

test.each([
  ['play emu:cdrom -t 7', 1, 'no track 7'],
  ['play emu:cdrom -t 5 -n 3', 1, 'no track 7'],
  ['play emu:cdrom -t x', 1, '--track must be a whole number'],
  ['play emu:cdrom -t 1 -t 2', 1, 'more than once'],
  ['play emu:disk', 1, 'not a CD drive: its type is disk'],
  ['resume emu:cdrom', 5, 'is not paused'],
  ['eject emu:disk', 1, 'not removable'],
  ['inquiry', 1, 'no device was named'],
  ['inquiry emu:disk --frob', 1, 'frob'],
  ['inquiry emu:nothing', 56, 'emu:nothing'],
  ['inquiry no-such-node', 52, 'no-such-node'],
  ['spin sideways emu:disk', 1, 'sideways'],
  ['ejcet', 1, 'did you mean eject'],
])('%s fails with one JSON document and no stack', (line, status, message) => {
  const result = scsi(`${line} --json`);
  expect(result.status).toBe(status);
  expect(result.json.error.message).toContain(message);
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

test('every verb is in the help, with examples', async () => {
  const help = scsi('--help').stdout;
  for (const name of Object.values(jobs).flat()) {
    const verb = await loadVerb(name);
    expect(help.split(/[\s,]+/)).toContain(verb.command.split(' ')[0]);
    // The members of `send` are made from declarations, and share its examples.
    const members = verb.list ? [verb.list] : (verb.verbs ?? [verb]);
    for (const { examples } of members) expect(examples.length, name).toBeGreaterThan(0);
  }
  expect(scsi('play --help').stdout).toContain('scsi play -t 3 -n 2');
});
