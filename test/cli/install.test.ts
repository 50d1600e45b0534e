// Always under --destdir or --dry-run, and with a stand-in for the compiler.
import { execFile } from 'node:child_process';
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { promisify } from 'node:util';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { obstacles } from '../../src/gate/install/obstacles.js';
import { parsePolicy } from '../../src/gate/policy-file.js';
import { bin, scratch } from '../support/index.js';
import { scsi } from '../support/warm.js';

const GATE = 'usr/local/libexec/scsi-gate';
const POLICY = 'etc/scsi-toolkit/policy';

const at = (path = '') => scratch('dest', path);
const words = (line) => [...line.split(' '), '--destdir', at()];
const env = () => ({ PATH: scratch('path') });
const run = (line) => scsi(words(line), { env: env() });
const policy = () => readFileSync(at(POLICY), 'utf8');
const holders = () => [
  ...new Set(parsePolicy(policy()).map(({ tool, who }) => `${tool} ${Object.values(who)}`)),
];

/** Each file under the folder, with its mode. */
function files() {
  const names = existsSync(at()) ? readdirSync(at(), { recursive: true, encoding: 'utf8' }) : [];
  return Object.fromEntries(
    names
      .filter((name) => statSync(at(name)).isFile())
      .map((name) => [name, (statSync(at(name)).mode & 0o7777).toString(8)]),
  );
}

function ok(line) {
  const result = run(line);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

function compiler(script) {
  writeFileSync(scratch('path/cc'), `#!/bin/sh\n${script}\n`, { mode: 0o755 });
}

function toolFile(name, devices, step, parameters = '{}') {
  const text = `version: 1\nname: ${name}\ndevices: ${devices}\nparameters: ${parameters}\nsteps: [${step}]\n`;
  writeFileSync(scratch(`${name}.yaml`), text);
  return scratch(`${name}.yaml`);
}

const lamp = (max = 9) =>
  toolFile(
    'lamp',
    '[{ type: cdrom }]',
    '{ cdb: c1 00 00 00 00 00, effect: query, fields: [{ byte: 4, parameter: level }] }',
    `{ level: { type: integer, min: 2, max: ${max} } }`,
  );
const wipe = () => toolFile('wipe', '[{ type: disk }]', '{ cdb: 04 00 00 00 00 00 }');
const peek = () =>
  toolFile('peek', '[{ type: disk }]', '{ cdb: 08 00 00 00 01 00, data: { in: 512 } }');

beforeEach(() => {
  mkdirSync(scratch('path'));
  compiler(`while [ "$1" != -o ]; do shift; done; echo gate >"$2"; echo >>${scratch('builds')}`);
});

describe('install', () => {
  test('writes the gate, the policy and a launcher, whatever the umask, and nothing setuid', () => {
    const umask = process.umask(0o077);
    onTestFinished(() => void process.umask(umask));
    const { stdout, stderr } = ok('install eject --group 4400');
    expect(files()).toEqual({
      [GATE]: '755',
      [POLICY]: '644',
      'etc/scsi-toolkit/gate-stamp': '644',
      'usr/local/bin/scsi-eject': '755',
    });
    expect(statSync(at('etc/scsi-toolkit')).mode & 0o777).toBe(0o755);
    expect(stderr).toContain('mode 4755');
    expect(stdout).toMatch(/^Granted eject for group 4400\n {2}On any removable /);
    expect(policy()).toContain(
      'allow tool=eject gid=4400 type=5 removable=1 effect=control unmounted=0 dir=none max=0 cdb=1b0000000200/ffffffffffff\n',
    );
    expect(parsePolicy(policy()).filter(({ device }) => !device.removable)).toEqual([]);
  });

  test('play brings the other controls, and their launchers run', async () => {
    ok('install play --user root');
    expect(readdirSync(at('usr/local/bin')).sort()).toEqual(
      ['pause', 'play', 'resume', 'status', 'stop', 'toc'].map((name) => `scsi-${name}`),
    );
    expect(holders()).toEqual(['play 0']);
    const { stdout } = await promisify(execFile)(at('usr/local/bin/scsi-toc'), [
      'emu:cdrom',
      '--json',
    ]);
    expect(JSON.parse(stdout).first_track).toBe(1);
  });

  test('can be repeated, keeps comments, and compiles again only for a damaged gate', () => {
    ok('install eject --group 4400');
    appendFileSync(at(POLICY), '# for the lab\n');
    const first = policy();
    ok('install eject --group 4400');
    expect([policy(), readFileSync(scratch('builds'), 'utf8')]).toEqual([first, '\n']);
    writeFileSync(at(GATE), 'damaged');
    ok('install eject --group 4400');
    expect(readFileSync(at(GATE), 'utf8')).toBe('gate\n');
  });

  test('several at once lose no grant', async () => {
    const options = { env: { ...process.env, ...env() } };
    await Promise.all(
      [1, 2, 3].map((id) =>
        promisify(execFile)(
          process.execPath,
          [bin, ...words(`install load --user ${id}`)],
          options,
        ),
      ),
    );
    expect(holders().sort()).toEqual(['load 1', 'load 2', 'load 3']);
  });

  test('--dry-run shows the rules and writes nothing', () => {
    const { stdout } = ok('install eject --group 4400 --dry-run');
    expect(stdout).toContain('Would grant eject');
    expect(stdout).toContain('START STOP UNIT: 1b 00 00 00 02 00, load eject 1; no data; control');
    expect(existsSync(at())).toBe(false);
  });

  test('--list shows all grants, or some', () => {
    expect(ok('install --list').stdout).toBe('No grants.\n');
    ok('install eject load --group 4400');
    ok('install eject --user 4401');
    const listed = (rest) =>
      ok(`install --list --json${rest}`).json.grants.map(({ tool, who }) => [tool, who]);
    expect(listed('')).toHaveLength(3);
    expect(listed(' --user 4401')).toEqual([['eject', { uid: 4401 }]]);
    expect(listed(' load')).toEqual([['load', { gid: 4400 }]]);
  });

  test.each([
    ['install raw --user 1', 'raw cannot be granted'],
    ['install ejcet --user 1', 'no tool called "ejcet"'],
    ['install eject', 'needs a tool, and --group or --user'],
    ['install eject --user 1 --group 1', 'not both'],
    ['install eject --group no-such-group', 'no group "no-such-group"'],
    ['install eject --user 4294967295', 'no user'],
    ['install eject --user 1 --device emu:disk', 'eject is not a tool for emu:disk'],
    ['uninstall', 'either the names of tools or --all'],
  ])('refuses `%s`', (line, message) => {
    expect(run(line)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
    expect(files()).toEqual({});
  });

  test('an empty --destdir does not mean this system', () => {
    const { status, stderr } = scsi(['install', 'eject', '--user=1', '--dry-run', '--destdir', '']);
    expect([status, stderr]).toEqual([1, expect.stringContaining('--destdir needs')]);
  });
});

describe('a failed install changes nothing', () => {
  test('with no compiler', () => {
    rmSync(scratch('path/cc'));
    const { status, stderr } = run('install eject --user 1');
    expect([status, stderr]).toEqual([52, expect.stringContaining('no C compiler')]);
    expect(files()).toEqual({});
  });

  test('with a compiler that fails', () => {
    ok('install eject --user 1');
    rmSync(at(GATE));
    const before = [files(), policy()];
    compiler('echo "no stdio.h" >&2; exit 1');
    expect(run('install play --user 1').stderr).toContain('no stdio.h');
    expect([files(), policy()]).toEqual(before);
  });

  test("with someone else's program in the launcher's place", () => {
    mkdirSync(at('usr/local/bin'), { recursive: true });
    writeFileSync(at('usr/local/bin/scsi-stop'), 'mine');
    expect(run('install play --user 1').stderr).toContain('scsi install did not make it');
    ok('uninstall --all');
    expect(Object.keys(files())).toEqual(['usr/local/bin/scsi-stop']);
  });

  test('with a malformed policy', () => {
    mkdirSync(at('etc/scsi-toolkit'), { recursive: true });
    writeFileSync(at(POLICY), 'scsi-gate-policy 1\nallow all\n');
    const { status, stderr } = run('install eject --user 1');
    expect([status, stderr]).toEqual([97, expect.stringContaining('line 2')]);
    expect(policy()).toBe('scsi-gate-policy 1\nallow all\n');
  });

  test('with a link that leads out of the folder', () => {
    mkdirSync(at());
    mkdirSync(scratch('outside'));
    symlinkSync(scratch('outside'), at('etc'));
    expect(run('install eject --user 1').stderr).toContain('leads out of');
    expect(readdirSync(scratch('outside'))).toEqual([]);
  });
});

describe('a tool file', () => {
  test('is copied, launched from the copy, and granted within its ranges', () => {
    const file = lamp();
    expect(ok(`install ${file} --group 4400`).stdout).toContain('byte 4 from 2 to 9');
    expect(policy()).toContain(
      'tool=lamp gid=4400 type=5 effect=control unmounted=0 dir=none max=0 cdb=c10000000000/ffffffff00ff range=32:8:2:9\n',
    );
    expect(readFileSync(at('etc/scsi-toolkit/tools/lamp.yaml'))).toEqual(readFileSync(file));
    expect(readFileSync(at('usr/local/bin/scsi-lamp'), 'utf8')).toContain(
      `'run' '/etc/scsi-toolkit/tools/lamp.yaml' "$@"`,
    );
    rmSync(file);
    ok('uninstall lamp');
    expect(files()).toEqual({});
  });

  test('replaces its earlier version, unless others hold that', () => {
    ok(`install ${lamp(9)} --user 1`);
    ok(`install ${lamp(5)} --user 1`);
    expect(policy().match(/range=\S+/g)).toEqual(['range=32:8:2:5']);
    expect(run(`install ${lamp(7)} --user 2`).stderr).toContain('a different tool called "lamp"');
  });

  test('may not take the name of a verb, or hold a mistake', () => {
    const step = '{ cdb: 00 00 00 00 00 00 }';
    expect(run(`install ${toolFile('eject', 'any', step)} --user 1`).status).toBe(1);
    expect(run(`install ${toolFile('odd', '[{ type: cd }]', step)} --user 1`)).toMatchObject({
      status: 97,
      stderr: expect.stringContaining('odd.yaml:3'),
    });
    expect(files()).toEqual({});
  });

  test.each([
    ['can destroy data', wipe],
    ['reads the contents of fixed media', peek],
  ])('that %s needs --device and --yes', (risk, make) => {
    const line = `install ${make()} --user 1`;
    for (const rest of ['--yes', '--device emu:disk']) {
      const refused = run(`${line} ${rest}`);
      expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining(risk) });
    }
    expect(files()).toEqual({});
    expect(ok(`${line} --device emu:disk --yes`).stdout).toContain('never while mounted');
    for (const { unmounted, device } of parsePolicy(policy()))
      expect([unmounted, device.wwn ?? device.serial]).toEqual([true, expect.any(String)]);
  });
});

describe('uninstall', () => {
  test('takes only what is named, and the gate with the last grant', () => {
    ok('install eject play --group 4400');
    ok('install eject --user 4400');
    expect(ok('uninstall play --dry-run').stdout).toContain('Would remove play');
    expect(ok('uninstall eject --group 4400').stdout).toBe('Removed eject for group 4400.\n');
    expect(ok('uninstall stop').stderr).toContain('stop still comes with play');
    expect(holders()).toEqual(['play 4400', 'eject 4400']);
    ok('uninstall play');
    expect(readdirSync(at('usr/local/bin'))).toEqual(['scsi-eject']);
    ok('uninstall --all');
    expect(files()).toEqual({});
    expect(ok('uninstall --all').stdout).toContain('no such grant');
  });

  test('--device leaves the grants of other units', () => {
    ok('install spin --user 1');
    const general = policy();
    ok('install spin --user 1 --device emu:disk');
    expect(policy()).not.toBe(general);
    ok('uninstall spin --device emu:disk');
    expect(policy()).toBe(general);
  });
});

test('obstacles name the mount or the folder in the way', () => {
  const needs = { setuid: '/usr/scsi-gate', executed: ['/usr'], read: [] };
  const mounted = (options) => `a / ext4 rw,nosuid 0 0\nb /usr ext4 ${options} 0 0\n`;
  expect(obstacles(needs, mounted('rw'))).toEqual([]);
  expect(obstacles(needs, mounted('rw,nosuid'))).toEqual([
    expect.stringContaining('/usr is mounted nosuid'),
  ]);
  expect(obstacles(needs, mounted('noexec')).join()).toContain('/usr is mounted noexec');
  expect(obstacles({ ...needs, read: [scratch('path/cc')] }, '')).toEqual([
    expect.stringContaining('is closed to them'),
  ]);
});
