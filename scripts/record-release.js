// Makes the fixtures of test/released.test.ts with a release's own build. Needs a C compiler.
// Usage: node scripts/record-release.js BUILT_RELEASE test/fixtures/released-VERSION
import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';

const [release, folder] = process.argv.slice(2).map((path) => resolve(path));
const work = fs.mkdtempSync(join(tmpdir(), 'scsi-release-'));
const save = (name, text) => fs.writeFileSync(join(folder, `${name}.gz`), gzipSync(text));

// A step is "GRANT: LINE". The grant is the verb's own unless named, and `emu` needs none.
const identity = ['inquiry', 'ready', 'sense', 'vpd', 'modes', 'logs', 'health'];
const blocks = [...identity, 'read-capacity', 'geometry', 'format --status'];
const tray = ['lock', 'unlock', 'eject', 'ready', 'health', 'load'];
const audio = ['toc', 'status', 'volume', 'play -t 2', 'pause', 'resume', 'stop', 'volume 50'];
const copy = ['write -i WORK/in --verify --yes', 'read -n 1 -o WORK/out --force'];
const scenarios = {
  disk: [
    ...blocks,
    ...['luns', 'opcodes', 'opcodes --opcode 28', 'self-test --status', 'check'],
    ...['logs --page temperature', 'modes --get WCE', 'snapshot', 'logs --page 0x2e'],
    ...['modes-set: modes --set WCE=0', ...copy, 'sync', 'spin down', 'health', 'spin up'],
    ...['self-test extended --no-wait', 'self-test --abort'],
    ...['exercise -n 8 --seeks 1', 'exercise-write: exercise --write -n 8 --seeks 1 --yes'],
    ...['bench -n 8 --duration 0.01s', 'emu fault UNIT bad-block --lba 100', 'health'],
    'format --block-size 4096 --yes --no-wait',
  ],
  cdrom: [...identity, 'read-capacity', ...audio, 'rip -t 2 -n 1 -o WORK/out.wav', ...tray],
  'legacy-cdrom': [...identity, 'read-capacity', ...audio],
  mo: [...blocks, ...copy, 'format --yes'],
  worm: [...identity, 'read-capacity', 'geometry'],
  changer: [
    ...identity,
    ...['luns', 'changer-status: changer status', 'snapshot', 'changer load UNIT 2'],
    ...['changer unload UNIT 2', 'changer move UNIT 2 9', 'changer inventory'],
  ],
  tape: ['inquiry', 'logs', 'health', 'snapshot'],
  zoned: ['inquiry', 'read-capacity', 'logs', 'health'],
};
/** Their recordings would be large, or their results hang on the clock. */
const UNRECORDED = ['exercise', 'bench', 'rip', 'emu'];
/** Keys whose values are free to change. */
const UNSTABLE = /^(message|hint)$|seconds|_ms$|per_second/;

/** Units that the emulator lacks, as recordings for the release to read. */
const scripted = {
  tape: scriptedUnit('01 80', '2e 00 00 0a 00 1e 03 01 01 00 26 03 01 01'),
  zoned: scriptedUnit('14 00', '2f 00 00 08 00 00 03 04 00 00 20 00'),
};

function scriptedUnit(type, log) {
  const hex = (value) => value.toString(16).padStart(2, '0');
  const answer = (cdb, data, size = data.split(' ').length) =>
    `cdb ${cdb}\nin ${size}\ndata ${data.split(' ').slice(0, size).join(' ')}\nstatus 00\n`;
  const logSense = (page, size) =>
    `4d 00 ${hex(0x40 | Number.parseInt(page, 16))} 00 00 00 00 00 ${hex(size)} 00`;
  const name = [...Buffer.from('ACME    SCRIPTED        1.0 ')].map(hex).join(' ');
  return [
    'scsi-recording 1\nmax-transfer 65536\nqueue-depth 1\n',
    'cdb 00 00 00 00 00 00\nstatus 00\n',
    answer('12 00 00 00 24 00', `${type} 02 02 1f 00 00 00 ${name}`),
    answer('25 00 00 00 00 00 00 00 00 00', '00 00 ff ff 00 00 10 00'),
    ...['12 01 00 00 ff 00\nin 255', '4d 00 40 ff 00 00 00 00 04 00\nin 4'].map(
      (asked) =>
        `cdb ${asked}\nsense 70 00 05 00 00 00 00 0a 00 00 00 00 24 00 00 00 00 00\nstatus 02\n`,
    ),
    ...[`00 00 00 02 00 ${log.slice(0, 2)}`, log].flatMap((page) =>
      [4, page.split(' ').length].map((size) => answer(logSense(page, size), page, size)),
    ),
  ].join('\n');
}

function run(machine, lines) {
  const words = lines.map((line) => `${line} --json`.replaceAll('WORK', work).split(' '));
  const runner = join(release, 'test/support/run-verbs.cjs');
  const args = [runner, join(release, 'dist/scsi.cjs'), JSON.stringify(words)];
  const env = { ...process.env, SCSI_EMU_HOME: join(work, machine) };
  return JSON.parse(execFileSync(process.execPath, args, { env, maxBuffer: 1 << 28 }));
}

function parse(text) {
  const [, named, rest] = /^(?:(\S+): )?(.*)/.exec(text);
  const verb = rest.split(' ')[0];
  const line = `${rest}${rest.includes('UNIT') ? '' : ' UNIT'}`;
  if (verb === 'snapshot') return { verb, grant: verb, line: `${line} -o WORK/snapshot --force` };
  return { verb, grant: verb === 'emu' ? undefined : (named ?? verb), line };
}

function record(name) {
  const unit = scripted[name] ? `replay:${work}/${name}.scsi` : `emu:${name}`;
  if (scripted[name]) fs.writeFileSync(`${work}/${name}.scsi`, scripted[name]);
  const steps = scenarios[name].map(parse);
  const file = (at) => `${work}/${steps[at].verb === 'snapshot' ? 'snapshot' : `${name}.${at}`}`;
  const isRecorded = ({ verb }) => !UNRECORDED.includes(verb);
  const isReplayed = ({ verb }) => isRecorded({ verb }) && verb !== 'snapshot';
  const lines = steps.map(({ verb, line }, at) => {
    const flag = isReplayed({ verb }) ? ` --record ${file(at)}` : '';
    return line.replace('UNIT', unit) + flag;
  });
  const results = run(name, lines);
  // The JSON is that of the release's own replay, since `check` says more where it sees the bus.
  const replays = run(
    name,
    steps.flatMap((step, at) =>
      isReplayed(step) ? step.line.replace('UNIT', `replay:${file(at)}`) : [],
    ),
  );
  const saved = steps.map(({ verb, grant, line }, at) => {
    const { status } = results[at];
    if (!isRecorded({ verb })) return { line, grant, status };
    const { stdout, status: again } = isReplayed({ verb }) ? replays.shift() : results[at];
    if (again !== status) throw new Error(`${line} exits ${status}, but ${again} when replayed`);
    const text = stdout.replaceAll(`replay:${file(at)}`, 'UNIT').replaceAll(work, 'WORK');
    const json = JSON.parse(text, (key, value) => (UNSTABLE.test(key) ? null : value));
    const recording = fs.readFileSync(file(at), 'utf8').replaceAll(work, 'WORK');
    return { line, grant, status, json, recording };
  });
  const emulated = scripted[name] ? undefined : unit;
  save(`${name}.json`, JSON.stringify({ emulated, steps: saved }, null, 1));
}

function recordPolicy() {
  const risky = ['read', 'write', 'format', 'check', 'bench', 'exercise', 'exercise-write'];
  const steps = Object.values(scenarios).flat().map(parse);
  const plain = new Set(steps.flatMap(({ grant }) => (risky.includes(grant) ? [] : (grant ?? []))));
  const install = (tools) => `install ${tools.join(' ')} --user 1000 --destdir WORK/root`;
  const results = run('policy', [
    install([...plain]),
    `${install(risky)} --device emu:disk --yes`,
    `${install(['read', 'write', 'format'])} --device emu:mo --yes`,
  ]);
  for (const { status, output } of results) if (status !== 0) throw new Error(output);
  save('policy', fs.readFileSync(join(work, 'root/etc/scsi-toolkit/policy')));
}

try {
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(join(work, 'in'), Buffer.alloc(1024, 'A'));
  Object.keys(scenarios).forEach(record);
  recordPolicy();
} finally {
  fs.rmSync(work, { recursive: true });
}
