import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { jobs, loadVerb } from '../../commands/program.js';
import { scsi } from '../support/index.js';

/** The page shows as required some arguments that yargs must take as optional. */
const unbracketed = (text) => text.replace(/[<>[\]]/g, '');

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

  for (const name of Object.values(jobs).flat()) {
    const top = await loadVerb(name);
    // The page has one section for `send`, and not one for each command.
    for (const verb of top.list ? [] : (top.verbs ?? [top])) {
      const usage = `scsi ${top.verbs ? `${top.command} ` : ''}${verb.command} `;
      const section = sections.find((text) => unbracketed(text).startsWith(unbracketed(usage)));
      expect(section, usage).toContain(verb.describe);
      for (const flag of Object.keys(verb.options ?? {})) expect(section).toContain(`--${flag}`);
      for (const [line] of verb.examples) expect(section).toContain(line.replace(/\s+/g, ' '));
    }
  }
});
