// The tables of docs/habits.md.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../support/index.js';

export const habits = readFileSync(join(root, 'docs/habits.md'), 'utf8');

/** Each command in the tables of a text, without its `scsi`. */
export const commandsIn = (text: string) =>
  (text.match(/^\|.*/gm) ?? []).flatMap((row) =>
    Array.from(row.matchAll(/`scsi ([^`]+)`/g), ([, line]) => line),
  );

function rowsUnder(heading: string) {
  const section = habits.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  return Array.from(section.matchAll(/^\| `(.+?)` .*/gm), ([row, program]) => ({
    program,
    commands: commandsIn(row),
    lastCell: row.split('|').at(-2).trim(),
  }));
}

export const [fully, partly, lacking] = ['Done fully', 'Done partly', 'Lacking'].map(rowsUnder);
export const programs = [...fully, ...partly, ...lacking];
