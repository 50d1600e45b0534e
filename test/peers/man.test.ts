import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, scsi } from '../support/index.js';

test('man renders the page with no warning, and each verb with its flags and examples', async () => {
  const { status, stdout, stderr } = spawnSync('man', ['--warnings=w', '-l', '-'], {
    input: scsi('man').stdout,
    env: { ...process.env, MANWIDTH: '80', LC_ALL: 'C.UTF-8' },
    encoding: 'utf8',
  });
  expect([status, stderr]).toEqual([0, '']);
  const sections = stdout.split(/^ {3}(?=scsi )/m).map((text) => text.replace(/\s+/g, ' '));
  for (const flag of ['--json', '--record', '--trace', '--trace-vcd', '--help', '--version'])
    expect(sections[0]).toContain(flag);

  const files = readdirSync(join(root, 'commands')).filter((file) => /(?<!^index)\.ts$/.test(file));
  expect(files).toContain('eject.ts');
  for (const file of files) {
    const { default: top } = await import(join(root, 'commands', file));
    for (const verb of top.verbs ?? [top]) {
      const usage = `scsi ${top.verbs ? `${top.command} ` : ''}${verb.command} `;
      const section = sections.find((text) => text.startsWith(usage));
      expect(section, usage).toContain(verb.describe);
      for (const flag of Object.keys(verb.options ?? {})) expect(section).toContain(`--${flag}`);
      for (const [line] of verb.examples) expect(section).toContain(line.replace(/\s+/g, ' '));
    }
  }
});
