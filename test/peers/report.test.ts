// The report, as Chromium shows and prints it.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { attachUnit, driveReport } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { recordsOf, saved } from '../support/records.js';

function chromium(html, ...flags) {
  writeFileSync(scratch('page.html'), html);
  const args = [
    '--headless',
    // Chromium will not start as root with its sandbox, and CI is root.
    '--no-sandbox',
    '--disable-gpu',
    // It needs nothing but the file, so keep it off the network.
    ...['--disable-background-networking', '--disable-component-update', '--no-proxy-server'],
    '--host-resolver-rules=MAP * ~NOTFOUND',
    `--user-data-dir=${scratch('profile')}`,
    ...flags,
    pathToFileURL(scratch('page.html')).href,
  ];
  return execFileSync('chromium', args, { encoding: 'utf8', stdio: 'pipe', timeout: 90_000 });
}

test('markup from a drive or a record stays text', { timeout: 100_000 }, async () => {
  await attachUnit('odd', { type: 'disk', vendor: '<i>&lt;', product: '<img src=x>"' });
  const { scan, erasure } = await recordsOf('emu:odd');
  const detail = '</table><script>document.title=1</script>\u202e';
  const records = [scan, { ...erasure, caveats: [{ detail }] }].map(saved);
  const dom = chromium((await driveReport(['emu:odd'], { records })).html, '--dump-dom');
  expect(dom).toContain('<h2>&lt;i&gt;&amp;lt; &lt;img src=x&gt;"</h2>');
  expect(dom).toContain('&lt;/table&gt;&lt;script&gt;document.title=1&lt;/script&gt;\\x202e');
  expect(dom).toContain(`<title>Drive report: ${scan.serial}</title>`);
  expect(dom).toContain('<rect class="read"');
  expect(dom).not.toMatch(/<(script|img|i|link|a)\b|<[^>]* (src|href|on\w+)=|url\(/);
});

test('two drives print on a sheet each', { timeout: 100_000 }, async () => {
  await attachUnit('second', { type: 'disk' });
  const { html } = await driveReport(['emu:disk', 'emu:second']);
  chromium(html, `--print-to-pdf=${scratch('page.pdf')}`);
  expect(readFileSync(scratch('page.pdf'), 'latin1').match(/\/Type \/Page\b/g)).toHaveLength(2);
});
