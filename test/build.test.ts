import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { bundledNotices, runtimeNotices, splitNotices } from '../scripts/notices.js';
import { root, scratch, scsi } from './support/index.js';

const read = (...path) => readFileSync(join(root, ...path), 'utf8');

describe('licences', () => {
  test.each(['scsi.cjs', 'scsi-debug.cjs'])(
    '%s has those of its packages, and of theirs',
    (name) => {
      const { notices } = splitNotices(read('dist', name));
      const { koffi, ...bundled } = JSON.parse(read('package.json')).dependencies;
      for (const each of [...Object.keys(bundled), 'yargs-parser', 'safer-buffer'])
        expect(notices).toContain(`===== ${each} `);
      expect(notices).toContain(read('node_modules/yargs/LICENSE').trim());
    },
  );

  test("the executable adds Node's and koffi's", () => {
    const notices = runtimeNotices();
    expect(notices).toContain('Copyright Node.js contributors');
    expect(notices).toContain(read('node_modules/koffi/LICENSE.txt').trim());
  });

  test('a package without one is refused', () => {
    const folder = scratch('node_modules/@some/thing');
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{}');
    expect(() => bundledNotices([`${folder}/lib/a.js`])).toThrow('thing has no licence file');
  });
});

describe('SCSI_DEBUG', () => {
  /** Runs `inquiry` with `statement` in place of the first look at the emulated machine. */
  function sabotaged(statement, env = {}) {
    writeFileSync(
      scratch('fault.cjs'),
      `const fs = require('node:fs'), { existsSync } = fs;
       fs.existsSync = (path) => { if (/machine.json$/.test(path)) { ${statement} } return existsSync(path); };`,
    );
    const NODE_OPTIONS = `--require ${scratch('fault.cjs')}`;
    return scsi('inquiry emu:disk --json', { env: { NODE_OPTIONS, ...env } });
  }
  const bug = 'throw new TypeError("outer", { cause: new Error("inner\\x1b") })';

  test('names the line of the source that made an error', () => {
    const { stderr, status } = scsi('inquiry emu:none', { env: { SCSI_DEBUG: '1' } });
    const [, file, line] = /at .*\/(src\/[\w/-]+\.ts):(\d+)/.exec(stderr);
    expect(read(file).split('\n')[line - 1]).toMatch(/new \w+Error\(/);
    expect([status, stderr.includes('a bug')]).toEqual([56, false]);
  });

  test('prints causes, without their control characters', () => {
    const { stderr, json } = sabotaged(bug, { SCSI_DEBUG: '1' });
    expect(stderr).toMatch(/TypeError: outer\n.*config\.ts:\d+.*Caused by: Error: inner/s);
    expect(stderr).not.toContain('\x1b');
    expect(json.error.message).toBe('outer');
  });

  test.each([
    ['thrown by a verb', bug],
    ['that nothing catches', `process.nextTick(() => { ${bug} })`],
  ])('is advised, and only 1 will do, for a bug %s', (_, statement) => {
    const { status, stderr } = sabotaged(statement, { SCSI_DEBUG: 'true' });
    expect(stderr).toMatch(/^scsi: outer\nThis is a bug .*SCSI_DEBUG=1.*\n$/);
    expect(status).toBe(99);
  });

  test("is not advised for the system's refusal", () => {
    const { status, stderr } = sabotaged('process.nextTick(fs.readFileSync, path + ".none")');
    expect([status, stderr]).toEqual([52, expect.stringMatching(/^scsi: ENOENT.*\n$/)]);
  });
});

test('the published types compile under the strictest options', () => {
  const flags = `--ignoreConfig --noEmit --strict --exactOptionalPropertyTypes --skipDefaultLibCheck
    --module nodenext --target es2022 dist/src/index.d.ts`;
  const args = ['node_modules/typescript/bin/tsc', ...flags.split(/\s+/)];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: 'utf8' });
  expect([stdout, status]).toEqual(['', 0]);
});
