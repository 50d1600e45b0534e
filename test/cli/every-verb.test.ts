// What a newcomer gets wrong, tried on every verb. The verbs come from commands/, so a new one is
// covered as soon as it exists.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { bin, node, root, scratch, scsi } from '../support/index.js';
import { runner } from '../support/query-verbs.js';

const modules = import.meta.glob(['../../commands/*/*.ts'], { eager: true });
const verbs = Object.values(modules)
  .flatMap(({ default: verb }) => {
    if (!verb) return [];
    return verb.verbs?.map((each) => ({ ...each, family: `${verb.command} ` })) ?? verb;
  })
  .map((verb) => ({ ...verb, name: `${verb.family ?? ''}${verb.command.split(' ')[0]}` }));

/** What follows a verb's name, where a device alone would not do or would take long. */
const words = {
  spin: 'D up',
  rip: 'D -t 1 -n 1 -o out.wav --force',
  read: 'D -n 1 -o out.img --force',
  write: 'D -i plain --yes',
  exercise: 'D -n 8 --seeks 1',
  bench: 'D -n 64 --duration 10ms',
  format: 'D --status',
  'self-test': 'D --no-wait',
  raw: 'D 12 0 0 0 24 0',
  run: 'TOOL D',
  snapshot: 'D -o out.scsi --force',
  install: 'eject --user 0 --device D --destdir root --dry-run',
  uninstall: 'eject --device D --destdir root --dry-run',
  'changer load': 'D 1',
  'changer move': 'D 2 9',
  'changer exchange': 'D 3 4',
};
vi.setConfig({ testTimeout: 300_000 });

const tool = join(root, 'examples/tools/hitachi-eject.yaml');

const takesDevice = ({ positionals, options }) =>
  positionals?.device ?? positionals?.devices ?? options?.device;
const deviceVerbs = verbs.filter(takesDevice);
const unitVerbs = deviceVerbs.filter(({ family }) => family !== 'emu ');

const lineFor = ({ name }, device) =>
  `${name} ${words[name] ?? 'D'}`
    .split(' ')
    .map((word) => ({ D: device, TOOL: tool })[word] ?? word);

function runAll(lines, env = {}) {
  writeFileSync(scratch('plain'), 'x'.repeat(2048));
  const args = [join(root, 'dist/scsi.cjs'), JSON.stringify(lines)];
  const results = node(runner, args, { cwd: scratch(), env }).json;
  return results.map((result, at) => ({ ...result, line: lines[at].join(' ') }));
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
        if (name === 'raw' && key === 't') continue;
        expect(value, `${key} of ${name}`).toBe(seen.get(key) ?? value);
        seen.set(key, value);
      }
    }
  }
  expect(seen.get('o')).toBe('output');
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
  const others = ['scan --emu', 'emu list', 'dmesg', 'opcodes emu:disk --opcode 28'];
  const results = runJson([
    ...['emu:disk', 'emu:cdrom', 'emu:changer'].flatMap((device) => on(device)),
    ...others.map((line) => line.split(' ')),
  ]);
  const types = new Map();
  const walk = (value, line) => {
    if (typeof value !== 'object') return;
    for (const [key, item] of Object.entries(value)) {
      if (!Array.isArray(value)) {
        const type = Object.prototype.toString.call(item);
        const first = types.get(key) ?? { type, line };
        expect(key, line).toMatch(/^[a-z][a-z\d_]*$/);
        expect(type, `${key} in ${line} and ${first.line}`).toBe(first.type);
        types.set(key, first);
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

test('when stdout is a full disk every verb fails, and when it is a closed pipe none minds', async () => {
  writeFileSync(scratch('plain'), 'x'.repeat(2048));
  const drives = { changer: 'emu:changer', eject: 'emu:legacy-cdrom' };
  const audio = /^(toc|play|pause|resume|stop|status|volume|rip|load|lock|unlock|install|run)$/;
  const deviceFor = ({ name, family = '' }) =>
    drives[name] ?? drives[family.trim()] ?? (audio.test(name) ? 'emu:cdrom' : 'emu:disk');
  const lines = [
    ...unitVerbs.map((verb) => [...lineFor(verb, deviceFor(verb)), '--json']),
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
  // Far past the limit, which must leave room for the emulator's own files.
  const limit = 4 * 2 ** 30;
  writeFileSync(scratch('full'), '');
  truncateSync(scratch('full'), 2 * limit);
  const script = `ulimit -f ${limit / 1024}; exec "$@" >> full`;
  for (const line of lines) {
    const args = [process.execPath, bin, ...line];
    const full = spawnSync('bash', ['-c', script, 'bash', ...args], {
      cwd: scratch(),
      encoding: 'utf8',
    });
    expect(full.status, line.join(' ')).toBeGreaterThan(0);
    expect(full.stderr, line.join(' ')).toMatch(/scsi: .+\n.+\.\n$/);

    const child = spawn(args[0], args.slice(1), { cwd: scratch() });
    child.stdout.destroy();
    const [, stderr] = await Promise.all([once(child, 'exit'), child.stderr.toArray()]);
    expect(stderr.join(''), line.join(' ')).not.toMatch(/EPIPE|standard output|^\s+at /m);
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
