// What a newcomer gets wrong, tried on every verb. The verbs come from commands/, so a new one is
// covered as soon as it exists.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { jobs } from '../../commands/program.js';
import { bin, hex, root, scratch } from '../support/index.js';
import { verbs } from '../support/verbs.js';
import { runLine, scsi } from '../support/warm.js';

vi.setConfig({ testTimeout: 300_000 });

const tool = join(root, 'examples/tools/hitachi-eject.yaml');

const takesDevice = ({ positionals, options }) =>
  positionals?.device ?? positionals?.devices ?? options?.device;
const deviceVerbs = verbs.filter(takesDevice);
const unitVerbs = deviceVerbs.filter(({ family }) => family !== 'emu ');

const lineFor = ({ name, trial = 'DEVICE' }, device) =>
  `${name} ${trial}`.split(' ').map((word) => (word === 'DEVICE' ? device : word));

function runAll(lines, env = {}) {
  writeFileSync(scratch('plain'), 'x'.repeat(2048));
  copyFileSync(tool, scratch('tool.yaml'));
  return lines.map((line) => ({ ...runLine(line, { cwd: scratch(), env }), line: line.join(' ') }));
}

/** Each line prints one document, and each failure says what happened and what to try. */
function runJson(lines, env) {
  return runAll(
    lines.map((line) => [...line, '--json']),
    env,
  ).map((result) => {
    const { line, status, stdout, stderr } = result;
    expect(() => JSON.parse(stdout), line).not.toThrow();
    const json = JSON.parse(stdout);
    if (json.error) {
      expect(status, line).toBeGreaterThan(0);
      expect(json.error.code, line).not.toBe('EUNKNOWN');
      expect(json.error.hint, line).toMatch(/[.?]$/);
      expect(stderr, line).toContain(`scsi: ${json.error.message}\n${json.error.hint}\n`);
    }
    expect(stderr, line).not.toMatch(/^\s+at |undefined|\[object/m);
    return { ...result, json };
  });
}

const on = (device, chosen = unitVerbs) => chosen.map((verb) => lineFor(verb, device));
const failures = (results) => results.filter(({ json }) => json.error);

test('a flag has one type and one set of aliases, and an alias one meaning', () => {
  const seen = new Map();
  for (const { name, options = {} } of verbs) {
    for (const [flag, { type = 'string', alias = [] }] of Object.entries(options)) {
      const aliases = [alias].flat().filter((each) => each === each.toLowerCase());
      const facts = [[`--${flag}`, type], ...aliases.map((each) => [each, flag])];
      // raw has sg_raw's letters, and dmesg has dmesg's.
      if (name !== 'raw' && name !== 'dmesg') facts.push([`aliases of ${flag}`, aliases.join()]);
      for (const [key, value] of facts) {
        if (name === 'raw' && ['t', 'n', 'c', 'w', 'e', 'k'].includes(key)) continue;
        // eject has util-linux's letter.
        if (name === 'eject' && key === 't') continue;
        // A job waits to its end, but a unit may never be ready, so that wait takes a time.
        if (name === 'ready' && key === '--wait') continue;
        expect.soft(value, `${key} of ${name}`).toBe(seen.get(key) ?? value);
        seen.set(key, value);
      }
    }
  }
  expect(seen.get('o')).toBe('output');
});

test('a flag names one kind of value, and is turned off by --no-', () => {
  const kinds = new Map();
  for (const { name, options = {} } of verbs) {
    for (const [flag, { value, describe }] of Object.entries(options)) {
      const where = `--${flag} of ${name}`;
      if (value) {
        expect.soft(value, where).toBe(kinds.get(flag) ?? value);
        kinds.set(flag, value);
      }
      if (/-size$/.test(flag)) expect.soft(value, where).toMatch(/SIZE|NUMBER/);
      if (/^Bytes in each command/.test(describe)) expect.soft(flag, where).toBe('transfer-size');
      // raw has sg_raw's --nosense.
      if (name !== 'raw') expect.soft(flag, where).not.toMatch(/^no/);
    }
  }
  expect(kinds.get('count')).toBe('NUMBER');
});

test('a description starts with a capital or a value, and has no full stop', () => {
  for (const { name, describe, options = {} } of verbs) {
    for (const text of [describe, ...Object.values(options).map((option) => option.describe)])
      expect.soft(text, name).toMatch(/^[A-Z\d].*[^.]$/s);
  }
});

const takesSeveral = ({ command }) => /[<[]devices?\.\./.test(command);

test('a verb that asks, tests, erases, formats or spins takes several devices', () => {
  const names = [
    ...jobs['Ask a unit'],
    ...jobs['Test a drive'],
    ...['luns', 'modes', 'geometry', 'spin', 'format', 'erase', 'report'],
    ...['enclosure', 'paths', 'reservation status', 'tape status'],
  ];
  expect(verbs.filter(takesSeveral).map(({ name }) => name)).toEqual(expect.arrayContaining(names));
});

test('those verbs share their flags, and a destructive one has --dry-run in place of --all', () => {
  for (const { name, command, options } of verbs.filter(takesSeveral)) {
    const destructive = command.includes('<device..>');
    // exercise is one test of all its units, so it has no result or time limit for each.
    const each =
      name === 'exercise' ? [] : ['each', 'timeout', ...(destructive ? [] : ['parallel'])];
    const wanted = [...each, ...(destructive ? ['dry-run', 'yes'] : ['all', 'emu'])];
    expect.soft(Object.keys(options), name).toEqual(expect.arrayContaining(wanted));
    if (destructive) expect.soft(options, name).not.toHaveProperty('all');
  }
});

test('a verb that changes a device and has --yes has --dry-run', () => {
  const without = verbs.filter(({ options = {} }) => options.yes && !options['dry-run']);
  // That one rewrites the emulator's files, and sends no command.
  expect(without.map(({ name }) => name)).toEqual(['emu reset']);
});

test('--all gives a list of named devices, and never goes with a flag that changes them', () => {
  scsi('emu attach shelf --type enclosure');
  attachTape();
  const lines = [
    'exercise -n 8 --seeks 1',
    'enclosure',
    'paths',
    'reservation status',
    'tape status',
  ];
  const all = (line) => `${line} --all --emu`.split(' ');
  for (const { line, json } of runJson(lines.map(all))) {
    expect(json.devices.length, line).toBeGreaterThan(0);
    for (const { device } of json.devices) expect(device, line).toMatch(/^emu:/);
  }
  const changes = ['exercise --write --yes', 'paths --set 1=standby --yes', 'modes --set WCE=0'];
  for (const { line, status, json } of runJson(changes.map(all)))
    expect([status, json.error.message], line).toEqual([1, expect.stringContaining('--all')]);
});

test('a wrong flag is a usage error', () => {
  const lines = verbs.map((verb) =>
    takesDevice(verb) ? lineFor(verb, 'emu:disk') : verb.name.split(' '),
  );
  for (const { line, status, json } of runJson(lines.map((line) => [...line, '--wrong']))) {
    expect([status, json.error.hint], line).toEqual([1, expect.stringContaining('--help')]);
  }
});

test.each([
  ['./missing', 52, unitVerbs],
  ['./plain', 75, unitVerbs],
  ['emu:missing', 56, deviceVerbs],
])('%s is named in the error, with status %i and nothing on stdout', (device, expected, chosen) => {
  for (const { line, status, stdout, stderr } of runAll(on(device, chosen))) {
    expect([status, stdout], line).toEqual([expected, '']);
    expect(stderr, line).toMatch(new RegExp(`^scsi: .*${device}.*\n.+\\.\n$`));
  }
});

test('without root, a refusal has status 51', () => {
  const refused = failures(runJson(on('emu:cdrom'), { SCSI_EMU_UID: '1000' })).filter(
    ({ json }) => json.error.code === 'EPERM',
  );
  expect(refused.map(({ line }) => line)).toContain('eject emu:cdrom --json');
  for (const { line, status } of refused) expect(status, line).toBe(51);
});

test('an empty drive has status 2, and the hint to insert a medium', () => {
  scsi('emu remove emu:cdrom');
  const empty = failures(runJson(on('emu:cdrom'))).filter(
    ({ json }) => json.error.sense?.asc === 0x3a,
  );
  expect(empty.map(({ line }) => line)).toContain('toc emu:cdrom --json');
  for (const { line, status, stderr } of empty)
    expect([status, stderr], line).toEqual([2, expect.stringContaining('Insert a medium')]);
});

test('on every type of unit, a JSON key is snake_case and has one type', () => {
  scsi('emu attach shelf --type enclosure');
  scsi('emu attach array --type disk --size 1m --alua');
  attachTape();
  const tapeVerbs = unitVerbs.filter(({ name }) => /^(tape |health$|logs$|modes$)/.test(name));
  const san = [
    'enclosure emu:shelf',
    'health emu:shelf',
    'locate emu:shelf-disk0',
    'paths emu:array',
    `zones ${zonedDisk()}`,
  ];
  const others = [
    ...san,
    'scan --emu',
    'emu list',
    'dmesg',
    'opcodes emu:disk --opcode 28',
    'explain log',
  ];
  writeFileSync(scratch('log'), 'critical medium error, dev sdd, sector 64\n');
  const results = runJson([
    ...['emu:disk', 'emu:cdrom', 'emu:changer'].flatMap((device) => on(device)),
    ...on('emu:tape', tapeVerbs),
    ...others.map((line) => line.split(' ')),
  ]);
  const types = new Map();
  const expectOneType = (key, item, line) => {
    const type = Object.prototype.toString.call(item);
    const first = types.get(key) ?? { type, line };
    expect.soft(type, `${key} in ${line} and ${first.line}`).toBe(first.type);
    types.set(key, first);
  };
  const walk = (value, line) => {
    if (typeof value !== 'object') return;
    for (const [key, item] of Object.entries(value)) {
      // A reservation may be null. Its key, unlike a sense key, is too wide for a number.
      if (key === 'reservation' || key === 'registrants') continue;
      if (!Array.isArray(value)) {
        expect(key, line).toMatch(/^[a-z][a-z\d_]*$/);
        expectOneType(key, item, line);
        if (Array.isArray(item) && item.length > 0) expectOneType(`${key}[]`, item[0], line);
      }
      walk(item, line);
    }
  };
  for (const { json, line } of results) walk(json, line);
  expect(types.size).toBeGreaterThan(200);
  expect(results.map(({ output }) => output).join('')).not.toMatch(/[^\P{Cc}\n]/u);
});

test('a CD verb says that a disk is no CD drive', () => {
  for (const { line, status, stderr } of runAll([
    ['toc', 'emu:disk'],
    ['volume', 'emu:disk'],
  ]))
    expect([status, stderr], line).toEqual([1, expect.stringContaining('is not a CD drive')]);
});

test('the device may come before the other word', () => {
  const lines = [
    'volume emu:cdrom 40',
    'spin emu:mo down',
    'self-test emu:disk extended --no-wait',
  ];
  expect(runJson(lines.map((line) => line.split(' '))).map(({ json }) => json)).toMatchObject([
    { left: 40 },
    { spinning: false },
    { state: 'running' },
  ]);
});

/** The emulator has no zoned disk, so this replays one that has a single, empty zone. */
function zonedDisk() {
  const report = Buffer.alloc(128);
  report.writeUInt32BE(64);
  report.writeUInt32BE(0x1fffff, 12);
  report.writeUInt16BE(0x0210, 64);
  report.writeUInt32BE(0x200000, 76);
  const file = scratch('zoned');
  scsi(['zones', 'emu:disk', '--record', file]);
  const refusal = /sense .*\nstatus 02\s*$/;
  writeFileSync(
    file,
    readFileSync(file, 'utf8').replace(refusal, `data ${hex(report)}\nstatus 00\n`),
  );
  return `replay:${file}`;
}

/** With a file on it, for the verbs that read. */
function attachTape() {
  scsi('emu attach tape --type tape');
  expect(scsi(['tape', 'write', 'emu:tape', '--append', '-i', tool]).status).toBe(0);
}

/** Each verb on the first emulated unit in its examples, where it is known to work. */
function workingLines() {
  scsi('emu attach shelf --type enclosure');
  attachTape();
  return [
    ...unitVerbs.map((verb) => {
      const [device = 'emu:cdrom'] = /emu:[\w-]+/.exec(verb.examples.join(' ')) ?? [];
      return [...lineFor(verb, verb.name === 'zones' ? zonedDisk() : device), '--json'];
    }),
    ...[
      '--help',
      '--version',
      'eject --help',
      'emu list --help',
      'emu list',
      'scan --emu',
      'man',
    ].map((line) => line.split(' ')),
  ];
}

test('when stdout is a full disk every verb fails, and says so', () => {
  for (const { line, status, stderr } of runAll(workingLines(), { STDOUT_ERROR: 'ENOSPC' })) {
    expect
      .soft([status, stderr], line)
      .toEqual([
        78,
        expect.stringMatching(/scsi: cannot write standard output: no space.*\n.+\.\n$/),
      ]);
  }
});

test('when stdout is a closed pipe no verb minds', () => {
  for (const { line, status, stderr } of runAll(workingLines(), { STDOUT_ERROR: 'EPIPE' })) {
    expect.soft(status, line).toBe(0);
    expect(stderr, line).not.toMatch(/EPIPE|standard output|^\s+at /m);
  }
});

test("every verb's help has its flags, then the global ones in a line, then whole examples", () => {
  const results = runAll(verbs.map(({ name }) => [...name.split(' '), '--help']));
  for (const [at, { name, options = {}, positionals = {}, examples }] of verbs.entries()) {
    const [own, rest] = results[at].stdout.split(/^Global: --json, .*--version$/m);
    for (const flag of Object.keys(options)) expect(own, name).toContain(`--${flag}`);
    for (const [line] of examples) expect(rest, name).toContain(`\n  ${line}\n`);
    expect(own, name).not.toMatch(/.{81}/);
    // Completion goes by the declared kind.
    for (const [key, { value }] of Object.entries({ ...options, ...positionals })) {
      if (/^(devices?|file|image|in(put|hex|file)|output)$/.test(key))
        expect.soft(value, `${key} of ${name}`).toMatch(/DEVICE|UNIT|FILE/);
    }
  }
});

test('a full disk under an image is not taken for a damaged medium', () => {
  scsi('ready emu:disk');
  writeFileSync(scratch('block'), 'x'.repeat(512));
  const write = [process.execPath, bin, ...'write emu:disk --lba 100000 -i block --yes'.split(' ')];
  const { status, stderr } = spawnSync('sh', ['-c', 'ulimit -f 1000; exec "$@"', 'sh', ...write], {
    cwd: scratch(),
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([7, expect.stringContaining('behind the unit is full')]);
});

const writers = [
  'modes emu:disk',
  'read emu:disk',
  'rip emu:cdrom -o -',
  'snapshot emu:disk -o -',
  'raw emu:disk -b 28 0 0 0 0 0 0 0 8 0',
];

test.each(writers)('%s: a full disk is an error, and a closed pipe is none', async (line) => {
  scsi('scan --emu');
  const args = [bin, ...line.split(' ')];
  const limited = ['-c', 'ulimit -f 1; exec "$@" > out', 'sh', process.execPath, ...args];
  const full = spawnSync('sh', limited, { cwd: scratch(), encoding: 'utf8' });
  expect(full.stderr).toMatch(/^scsi: cannot write standard output: file too large.*\nRaise/);
  expect(full.status).toBe(77);
  expect(statSync(scratch('out')).size).toBeGreaterThan(0);

  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  child.stdout.destroy();
  const [[status], stderr] = await Promise.all([once(child, 'exit'), child.stderr.toArray()]);
  expect([status, stderr.join('')]).toEqual([0, '']);
});

test.each([
  ['raw emu:disk -s 512 2a 0 0 0 0 0 0 0 1 0', /status/, 'SIGINT'],
  ['exercise emu:disk --duration 1h', /READ\(10\)/, 130],
])('Ctrl-C leaves one document: %s', async (line, started, ending) => {
  const child = spawn(process.execPath, [bin, ...line.split(' '), '--json', '--trace']);
  child.stderr.on('data', (text) => started.test(text) && !child.killed && child.kill('SIGINT'));
  const [[status, signal], stdout] = await Promise.all([
    once(child, 'exit'),
    child.stdout.toArray(),
  ]);
  expect(JSON.parse(stdout.join('')).error.code).toBe('EINTR');
  expect(status ?? signal).toBe(ending);
});

test.each(['le', 'be'])('decode reads UTF-16%s with no mark from standard input', (order) => {
  const text = Buffer.from('72 05 24 00 00 00 00 00\r\n', 'utf16le');
  const input = order === 'be' ? text.swap16() : text;
  expect(scsi('decode sense --json', { input }).json).toMatchObject({ key: 5, asc: 0x24 });
});
