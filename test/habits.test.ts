// Holds docs/habits.md to its own counts, to the command's advice, and to the emulator.
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { otherPrograms } from '../src/cli/help/other-programs.js';
import { type AttachOptions, attachUnit } from '../src/index.js';
import { commandsIn, fully, habits, lacking, partly, programs } from './docs/habits.js';
import { bytes, scratch } from './support/index.js';
import { runVerbs } from './support/query-verbs.js';
import { verbs } from './support/verbs.js';

test('each program stands once, and the counts are those of the rows', () => {
  expect(new Set(programs.map(({ program }) => program)).size).toBe(87);
  expect(habits).toContain(
    `its ${programs.length} programs and scripts, we do ${fully.length} fully and ${partly.length} partly, and lack ${lacking.length}.`,
  );
  expect(partly.filter(({ lastCell }) => !lastCell)).toEqual([]);
});

test('a program that is done has a command, and only sg_raw is done by `scsi raw`', () => {
  expect(programs.filter(({ commands }) => commands.length === 0)).toEqual(lacking);
  const byRaw = programs.filter(({ commands }) => commands.some((line) => /^raw /.test(line)));
  expect(byRaw.map(({ program }) => program)).toEqual(['sg_raw']);
});

test("a program's name is answered with the verbs of its row", () => {
  const verbOf = (line) => /^(send |decode |spin )?\S+/.exec(line)[0];
  const onPage = programs.map(({ program, commands }) => [
    program,
    [...new Set(commands.map(verbOf))],
  ]);
  const advised = Object.entries(otherPrograms).filter(
    ([name]) => !new RegExp(`^## .*\\b${name}\\b`, 'm').test(habits),
  );
  expect(Object.fromEntries(advised)).toEqual(Object.fromEntries(onPage));
});

const size = 2 ** 20;
const units: Record<string, AttachOptions> = {
  D: { type: 'disk', size, alua: true },
  SATA: { type: 'sata-disk', size },
  TAPE: { type: 'tape', size },
  SHELF: { type: 'enclosure' },
};
const stock = { CD: 'emu:cdrom', CHANGER: 'emu:changer' };

/** What -i sends, where one block of zeros will not do. */
const inputs = {
  'send compare-and-write': Buffer.alloc(1024),
  'send set-timestamp': Buffer.alloc(12),
  'send write-attribute': bytes('00000009 0800 01 0004 41434d45'),
  'send set-identifying-information': Buffer.from('rack 4'),
  firmware: Buffer.alloc(512, 'new'),
};

/** What must run first, after all that the lines above have done. */
const preparations = {
  'logs D --page temperature': ['spin up D'],
  'tape fsf TAPE 2': ['tape weof TAPE 2', 'tape rewind TAPE'],
  'tape erase TAPE': ['tape rewind TAPE'],
  'changer unload CHANGER 3 0': ['changer unload CHANGER', 'changer load CHANGER 3 0'],
  'changer exchange CHANGER 1 2': ['changer move CHANGER 9 2'],
};

/** The emulated units lack these, so they get as far as the unit's refusal. */
const refused = [
  'send background-control D --action 1',
  'send get-physical-element-status D',
  'send read-long-10 D --lba 8',
  'send report-referrals D',
  'send remove-element-and-truncate D --element 3 --requested-capacity 0',
  'send restore-elements-and-rebuild D',
  'send report-provisioning-initialization-pattern D',
  'zones D reset --lba 0',
  'send read-media-serial-number D',
  'send stream-control D --action 1',
  'send get-stream-status D',
  'send write-long-10 D --lba 99 --length 0 --uncorrectable',
  'zones D',
  'zones D open --lba 0',
  'changer load CHANGER 3 --invert',
];

function wordsFor(line: string, index: number): string[] {
  const file = scratch(`file${index}`);
  const input = Object.keys(inputs).find((start) => line.startsWith(start));
  if (line.includes('-i F')) writeFileSync(file, inputs[input] ?? Buffer.alloc(512));
  const named = (word) => (word in units ? `emu:my-${word.toLowerCase()}` : stock[word]);
  const words = line.split(' ').map((word) => (word === 'F' ? file : (named(word) ?? word)));
  const verb = verbs.find(({ name }) => `${line} `.startsWith(`${name} `));
  return words[0] === 'send' || verb.options?.yes ? [...words, '--yes'] : words;
}

test('every command in the tables runs on the emulator', { timeout: 120_000 }, async () => {
  for (const [name, options] of Object.entries(units))
    await attachUnit(`my-${name.toLowerCase()}`, options);
  const lines = [...new Set(commandsIn(habits))].flatMap((line) => [
    ...(preparations[line] ?? []),
    line,
  ]);
  const failures = runVerbs(lines.map(wordsFor)).flatMap(({ status, output }, at) =>
    status ? [[lines[at], output]] : [],
  );
  expect(lines.length).toBeGreaterThan(100);
  expect(Object.fromEntries(failures)).toEqual(
    Object.fromEntries(refused.map((line) => [line, expect.stringContaining('Illegal request')])),
  );
});
