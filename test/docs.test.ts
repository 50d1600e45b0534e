// Holds README.md and docs/ to the product.
//
// - In a `console` block, each `$ scsi …` runs, and must print what is shown. `…` is the wildcard.
//   It must exit 0, unless its comment says `exits N`.
// - A `js` or `ts` block that imports 'scsi-toolkit' runs. Its `// → text` comments are its output.
// - A `yaml` block that starts with `# NAME.yaml` is saved under that name.
// - `sh` blocks, and anything that needs hardware or root, never run. Their verbs and flags are
//   checked, like those of inline code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isProgram, matches, runExamples, runnable } from './docs/examples.js';
import { parsePage, transcript } from './docs/page.js';
import {
  brokenLinks,
  commandLines,
  missingPaths,
  unknownVerbsAndFlags,
} from './docs/references.js';
import { root } from './support/index.js';

const manual = readdirSync(join(root, 'docs'))
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);
const pages = new Map(
  ['README.md', ...manual].map((file) => [file, parsePage(readFileSync(join(root, file), 'utf8'))]),
);

const examplesOf = ({ blocks }) => ({
  commands: blocks
    .filter(({ language }) => language === 'console')
    .flatMap(({ text }) => transcript(text))
    .filter(({ command }) => runnable(command)).length,
  programs: blocks.filter(isProgram).length,
});

test.each([...pages])('all that %s names exists', async (file, page) => {
  expect.soft(brokenLinks(page, file), 'links').toEqual([]);
  expect.soft(missingPaths(page), 'source paths').toEqual([]);
  expect.soft(await unknownVerbsAndFlags(page), 'verbs and flags').toEqual([]);
});

test('the examples print what is shown', { timeout: 300_000 }, async () => {
  const waiting = pages.entries();
  async function work() {
    for (const [file, page] of waiting) {
      expect.soft(await runExamples(page), file).toEqual({ ...examplesOf(page), problems: [] });
    }
  }
  // Some examples wait for a drive, so three pages at once keep two cores busy.
  await Promise.all([work(), work(), work()]);
});

test('that covers a fair number of examples', () => {
  const total = (count) => [...pages.values()].reduce((sum, page) => sum + count(page), 0);
  expect(total((page) => examplesOf(page).commands)).toBeGreaterThanOrEqual(50);
  expect(total((page) => examplesOf(page).programs)).toBeGreaterThanOrEqual(12);
  expect(total((page) => commandLines(page).length)).toBeGreaterThanOrEqual(150);
  expect(total((page) => page.links.length)).toBeGreaterThanOrEqual(80);
});

test('the README lists every page', () => {
  expect(pages.get('README.md').links).toEqual(expect.arrayContaining(manual));
});

describe('a wrong page fails', () => {
  const fenced = (language, text) => parsePage(`\`\`\`${language}\n${text}\n\`\`\`\n`);

  test.each([
    ['other output', 'console', '$ scsi eject emu:cdrom\nEjected emu:mo.', 'Ejected emu:cdrom.'],
    ['a failure that is not shown', 'console', '$ scsi toc emu:nothing\n…', 'exited 5'],
    ['a missing export', 'ts', "import { shut } from 'scsi-toolkit';\nshut();", 'exited 1'],
    [
      'another result',
      'js',
      "import { open } from 'scsi-toolkit';\nconsole.log(1); // → 2",
      ':\n1',
    ],
  ])('on %s', async (_, language, text, complaint) => {
    const { problems } = await runExamples(fenced(language, text));
    expect(problems).toEqual([expect.stringContaining(complaint)]);
  });

  test('on a verb or flag that does not exist', async () => {
    const page = fenced(
      'sh',
      'sudo scsi ejekt\nscsi emu atach\nzcat a | scsi write D --yes --quick\nscsi toc -Z --json',
    );
    const problems = await unknownVerbsAndFlags(page);
    expect(problems.map((text) => text.split(' ')[0])).toEqual(['ejekt', 'atach', '--quick', '-Z']);
  });

  test('on a dead link, anchor or source path', () => {
    const page = parsePage(
      '[a](no.md) [b](cli.md#no) [c](cli.md#devices) `src/no.ts` `src/open.ts`',
    );
    expect(brokenLinks(page, 'docs/page.md')).toEqual(['no.md', 'cli.md#no']);
    expect(missingPaths(page)).toEqual(['src/no.ts']);
  });

  test('on lines that no wildcard stands for', () => {
    expect(matches('a … c\n…\nz', 'a b c\nx\ny\nz\n')).toBe(true);
    expect(matches('a …', 'a b\nc\n')).toBe(false);
    expect(matches('', 'a\n')).toBe(false);
  });
});

test.each([
  'scsi eject /dev/sr0',
  'sudo scsi eject',
  'scsi install eject --group cdrom',
  'scsi scan',
  'npm ci && npm test',
])('%s is never run', (command) => expect(runnable(command)).toBeUndefined());
