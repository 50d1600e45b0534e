import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { open } from '../../src/open.js';
import { decodeLogPages, logPages } from '../../src/protocol/pages/logs/index.js';
import { readLogs } from '../../src/tools/logs/index.js';
import { hex, scratch, scsi } from '../support/index.js';
import { generatedPages } from '../support/log-pages.js';
import { expectSameAsSgLogs } from '../support/sg-logs.js';

function sgLogs(text) {
  writeFileSync(scratch('pages.hex'), text);
  return execFileSync('sg_logs', [`--inhex=${scratch('pages.hex')}`], { encoding: 'utf8' });
}
const lines = (data) => `${hex(data).replace(/(.{47}) /g, '$1\n')}\n`;

test('sg_logs finds the same TapeAlert flags set', () => {
  const [page] = decodeLogPages(generatedPages['tape-alert'], 1);
  writeFileSync(scratch('page.hex'), lines(page.bytes));
  const printed = execFileSync('sg_logs', [`--inhex=${scratch('page.hex')}`, '--pdt=1']);
  expect(String(printed).match(/\w.*(?=: 1)/g)).toEqual(['Hardware A', 'Predictive failure']);
  expect(page.fields.flags.map(({ text }) => text)).toEqual([
    expect.stringContaining('hardware fault'),
    expect.stringContaining('predicts'),
  ]);
});

const numeric = logPages
  .filter(({ name, tapesOnly }) => !tapesOnly && name !== 'tape-alert')
  .map(({ name }) => name);
test.each(numeric)('sg_logs reads the page %s as we do', (name) => {
  const [page] = decodeLogPages(generatedPages[name]);
  expect(page.name).toBe(name);
  expectSameAsSgLogs(page, sgLogs(lines(page.bytes)));
});

test('each alias is the acronym of that page in sg_logs', () => {
  const known = execFileSync('sg_logs', ['--enumerate'], { encoding: 'utf8' });
  for (const { aliases, page, subpage } of logPages) {
    const code = `0x${page.toString(16)}${subpage ? `,0x${subpage.toString(16)}` : ''}`;
    expect(known).toMatch(new RegExp(`^ +${aliases[0]} +${code}(,0x0->0xf)? `, 'm'));
  }
});

test('sg_logs reads --hex back', async () => {
  await using disk = await open('emu:disk');
  const pages = await readLogs(disk);
  const printed = sgLogs(scsi('logs emu:disk --hex').stdout);
  expect(printed).toBe(pages.map((page) => sgLogs(lines(page.bytes))).join(''));
  expect(printed).toMatch(/Current temperature = \d+ C/);
});
