import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { reservedNames } from '../../src/tools/tool-file/parameters.js';
import { scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';
import { document, example, fixture } from '../tools/tool-file/support.js';

const play = example('hitachi-play');
const run = (file, words, options) => scsi(['run', file, ...words.split(' ')], options);
const saved = (keys) => {
  writeFileSync(scratch('t.json'), JSON.stringify(document(keys), null, '\t'));
  return scratch('t.json');
};

test('the 1988 examples play and eject', () => {
  expect(run(play, 'emu:legacy-cdrom --first 2 --last 0x3').stdout).toBe(
    'playing  yes\ntrack    2\n',
  );
  scsi('lock emu:legacy-cdrom');
  expect(run(example('hitachi-eject'), 'emu:legacy-cdrom').status).toBe(0);
  expect(scsi('ready emu:legacy-cdrom').status).toBe(2);
  const { status, json } = run(play, 'emu:legacy-cdrom --last 3 --json');
  expect([status, json.error.sense.key]).toEqual([2, 2]);
});

test('--json gives the reply fields and each step', () => {
  const { json } = run(fixture, 'emu:disk --no-write-cache --json');
  expect(json.reply).toEqual({
    device_type: 0,
    removable: false,
    vendor: 'EMULATED',
    vendor_start: '454d',
  });
  expect(json.steps[3]).toMatchObject({ cdb: 'ea000000000001', tolerated: { key: 5, asc: 0x20 } });
});

test('--help shows the parameters, and none can hide an option of the verb', () => {
  expect(run(play, '--help').stdout).toMatch(
    /--last NUMBER +The last track \(a whole number from 1 to 99/,
  );
  const own = [...scsi('run --help').stdout.matchAll(/^ +(?:-\w, )?--([\w-]+) {2}/gm)];
  expect(reservedNames).toEqual(expect.arrayContaining(['yes', ...own.map(([, name]) => name)]));
});

test('--dry-run sends no step, and needs no device', () => {
  expect(run(play, 'emu:legacy-cdrom --last 3 --dry-run').stdout).toContain('HITACHI PLAY TRACKS');
  expect(scsi('status emu:legacy-cdrom --json').json.audio).toBe('idle');
  const { json } = scsi(['--json', 'run', '--dry-run', fixture, '--spindle', 'down']);
  expect(json.sent).toBe(false);
  expect(json.steps[1].cdb).toBe('1b0000000000');
});

test.each([
  [play, 'emu:legacy-cdrom', 'run needs --last'],
  [play, 'emu:legacy-cdrom --last 100', 'from 1 to 99, not "100"'],
  [play, 'emu:legacy-cdrom --last 2 --last 3', 'more than once'],
  [play, 'emu:legacy-cdrom --last 2 --frist 1', 'no flag --frist; did you mean --first?'],
  [play, 'emu:cdrom --last 2', 'is not meant for emu:cdrom'],
  [fixture, 'emu:disk --spindle left', 'one of down, up'],
  [fixture, 'emu:disk --write-cache=1', 'true or false, not "1"'],
  ['--last', '2 tool.yaml', 'the file must come before --last'],
])('wrong use %#: %s %s', (file, words, reason) => {
  const { status, stderr } = run(file, words);
  expect(stderr).toContain(reason);
  expect(status).toBe(1);
});

test('a mistake in the file exits 97 with its line, and a missing file 52', () => {
  const file = saved({ steps: [{ cdb: '00 00 00' }] });
  const { status, json } = run(file, 'emu:disk --json');
  expect(json.error.message).toContain(`${file}:11: `);
  expect(status).toBe(97);
  expect(run(scratch('none.yaml'), 'emu:disk').status).toBe(52);
});

test('a WRITE that calls itself a query needs --yes and a named device', () => {
  const write = { cdb: '0a 00 00 00 01 00', effect: 'query', data: { out: 'a5'.repeat(512) } };
  const file = saved({ steps: [write] });
  const firstByte = () => scsi('raw emu:disk -b 08 00 00 00 01 00').data[0];
  expect(run(file, 'emu:disk').stderr).toContain('Add --yes');
  expect(run(file, '--yes', { env: { SCSI_DEVICE: 'emu:disk' } }).stderr).toContain('no default');
  expect(firstByte()).toBe(0);
  expect(run(file, 'emu:disk --yes').status).toBe(0);
  expect(firstByte()).toBe(0xa5);
});

test("a file's text cannot drive the terminal", () => {
  const name = 'a\x1b[2Jb';
  const file = saved({
    description: name,
    steps: [{ name, cdb: '12 00 00 00 24 00', data: { in: 36 } }],
  });
  for (const words of ['--help', '--dry-run', 'emu:disk']) {
    expect(run(file, words).stdout).toContain('a\\x1b[2Jb');
  }
});
