import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceNodes } from '../../src/cli/completion/values.js';
import { root, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const { version, man, files } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const offer = (line) => scsi(['completion', 'bash', `--line=scsi ${line}`, '--json']).json;
const words = (line) => offer(line).candidates.map(({ word }) => word);

test('the help fits a terminal of 80 by 24, and a bare `scsi` shows it but fails', () => {
  const { status, stdout } = scsi('--help');
  expect(status).toBe(0);
  expect(stdout).toMatch(/Move media +eject, load/);
  expect(stdout.split('\n').length).toBeLessThanOrEqual(24);
  expect(stdout).not.toMatch(/.{81}/);
  expect(scsi([])).toMatchObject({ status: 1, stdout });
  expect(scsi('help')).toMatchObject({ status: 0, stdout });
  expect(scsi('help emu attach').stdout).toContain('--block-size');
  expect(scsi('read --help').stdout).toMatch(/--lba NUMBER +The first block/);
});

test('help, version, completion and man obey --json', () => {
  expect(scsi('--help --json').json.jobs[0].verbs[0]).toMatchObject({ name: 'scan' });
  const attach = scsi('emu attach -h --json').json;
  expect(attach.usage).toBe('scsi emu attach <name> [image]');
  expect(attach.flags[0]).toMatchObject({ name: 'type', takes_value: true });
  expect(scsi('--version --json').json).toEqual({ version });
  expect(scsi('eject --version --json').json).toEqual({ version });
  expect(scsi('--version').stdout).toBe(`${version}\n`);
  expect(scsi('completion zsh --json').json.script).toMatch(/^#compdef scsi\n/);
  expect(scsi('man --json').json.roff).toMatch(/^\.TH SCSI 1 /);
});

test.each([
  ['snapshoot emu:disk -o x', 'there is no verb "snapshoot"; did you mean snapshot?'],
  ['--trace inqiury --help', 'there is no verb "inqiury"; did you mean inquiry?'],
  ['capacity', 'there is no verb "capacity"; did you mean read-capacity or decode capacity?'],
  ['atach x', 'there is no verb "atach"; did you mean emu attach?'],
  ['frobnicate', 'there is no verb "frobnicate"'],
  ['emu atach x --type disk', 'emu has no verb "atach"; did you mean emu attach?'],
  [
    'send read-bufer',
    'send has no verb "read-bufer"; did you mean send read-buffer-10 or send read-buffer-16?',
  ],
  ['send READ(10)', 'send has no verb "READ(10)"; did you mean send read-10?'],
  ['run emu:disk t.yaml', 'the tool file must come before the device'],
  ['emu', 'emu needs a verb'],
  ['--trace', 'no verb was given'],
  ['emu:disk inquiry', 'a verb must come before emu:disk'],
  ['--hex inquiry emu:disk', 'a verb must come before --hex'],
  ['--tarce inquiry emu:disk', 'there is no flag --tarce; did you mean --trace?'],
  ['raw --dry-rn emu:disk 0', 'raw has no flag --dry-rn; did you mean --dry-run?'],
  ['emu attach x --szie=1m', 'emu attach has no flag --szie; did you mean --size?'],
  ['read emu:disk -lba 1', 'read has no flag -lba; did you mean --lba?'],
  ['inquiry emu:disk -z', 'inquiry has no flag -z'],
  ['raw emu:disk --dryRun --no-disconnect -yb', 'raw needs CDB (The bytes, always in hex)'],
  ['read emu:disk --lba', '--lba needs a value (The first block; else 0)'],
  ['read emu:disk --lba x', '--lba must be a whole number, in decimal or as 0x…, not "x"'],
  ['raw emu:disk --dry-run=1 0 0 0 0 0 0', '--dry-run must be true or false, not "1"'],
  ['raw emu:disk --dryRun=yes 0 0 0 0 0 0', '--dryRun must be true or false, not "yes"'],
  ['format emu:disk -y=1', '-y must be true or false, not "1"'],
  ['inquiry --json -- emu:cdrom', '"emu:cdrom" cannot come after --'],
  ['completion fish', 'SHELL must be one of bash, zsh, not "fish"'],
  ['eject emu:cdrom now', '"now" is one argument too many for scsi eject [device]'],
  ['emu fault emu:disk --list --clear', '--list does not go with --clear'],
])('%s is refused with its cause', (line, message) => {
  const { status, json } = scsi(`${line} --json`);
  expect([status, json.error.message]).toEqual([1, message]);
  expect(existsSync(scratch('machine'))).toBe(false);
});

test('a switch takes true or false', () => {
  expect(scsi('ready emu:disk --json=true --trace=false')).toMatchObject({ status: 0, stderr: '' });
});

test('global flags may come before a verb, a sub-verb or an alias', () => {
  // The recording is named like a verb.
  const { json } = scsi('--json --record eject inquiry emu:disk', { cwd: scratch() });
  expect(json.vendor).toBe('EMULATED');
  expect(existsSync(scratch('eject'))).toBe(true);
  expect(scsi('emu --json list').json.units[0].device).toBe('emu:disk');
  expect(scsi('--json play-audio emu:cdrom -t 2').json.first_track).toBe(2);
});

test.each([
  ['--record x --json ej', ['eject']],
  ['changer --trace e', ['exchange']],
  ['eject --no', ['--no-unlock']],
  ['spin s', ['standby', 'standby-y']],
  ['spin up emu:c', ['emu:cdrom', 'emu:changer', 'emu:changer-drive']],
  ['read --lba 5 "emu:d', ['emu:disk']],
  ['exercise emu:disk emu:m', ['emu:mo']],
  ['self-test ex', ['extended']],
  ['self-test emu:d', ['emu:disk']],
  ['emu detach w', ['worm']],
  ['vpd --page ser', ['serial']],
  ['decode modes --page cach', ['caching']],
  ['decode cdb --type cd', ['cdrom']],
  ['read --lba ', []],
  ['nonsense e', []],
  [`run "${join(root, 'test/fixtures/tool-file-v1.yaml')}" --sp`, ['--spindle']],
])('"%s" completes to %j', (line, expected) => {
  expect(words(line)).toEqual(expected);
});

test('completion names the units of a machine, without making it', () => {
  const before = words('inquiry emu:');
  expect(existsSync(scratch('machine'))).toBe(false);
  expect(before).toEqual(scsi('emu list --json').json.units.map(({ device }) => device));
  expect(scsi('emu attach spare --type disk --size 1m').status).toBe(0);
  expect(scsi('emu detach mo').status).toBe(0);
  expect(words('inquiry emu:')).toEqual([
    ...before.filter((name) => name !== 'emu:mo'),
    'emu:spare',
  ]);
  writeFileSync(scratch('machine/machine.json'), '{');
  expect(words('inquiry emu:')).toEqual([]);
});

test('whole SCSI units are picked from among the nodes', () => {
  for (const name of 'sda sda1 sdab sg0 sg12 shm sr0 stdin'.split(' '))
    writeFileSync(scratch(name), '');
  const expected = ['sda', 'sdab', 'sg0', 'sg12', 'sr0'].map((name) => scratch(name));
  expect(deviceNodes(scratch())).toEqual(expected);
});

test('the package ships the page that `scsi man` prints', () => {
  expect(files).toContain(man);
  expect(readFileSync(join(root, man), 'utf8')).toBe(scsi('man').stdout);
});
