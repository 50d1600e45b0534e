import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { readFile } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { writeOutput } from '../../src/files/output-file.js';
import { scratch } from '../support/index.js';

const writing = (text) => (write) => write(Buffer.from(text));
const failing = async (write) => {
  await write(Buffer.from('half'));
  throw new Error('broke');
};
const text = (name) => fs.readFileSync(scratch(name), 'utf8');
const listing = () => fs.readdirSync(scratch()).sort();

test('a file has its name only once it is whole', async () => {
  await writeOutput(scratch('a'), {}, async (write) => {
    await write(Buffer.from('new'));
    expect(fs.existsSync(scratch('a'))).toBe(false);
  });
  expect([listing(), text('a')]).toEqual([['a'], 'new']);
});

test('a file is replaced only by force and only on success, and stays private', async () => {
  fs.writeFileSync(scratch('a'), 'old', { mode: 0o600 });
  await expect(writeOutput(scratch('a'), {}, failing)).rejects.toMatchObject({ code: 'EEXIST' });
  await expect(writeOutput(scratch('a'), { force: true }, failing)).rejects.toThrow('broke');
  expect([listing(), text('a')]).toEqual([['a'], 'old']);
  await writeOutput(scratch('a'), { force: true }, writing('new'));
  expect([text('a'), fs.statSync(scratch('a')).mode & 0o777]).toEqual(['new', 0o600]);
});

test('a file that appears meanwhile is kept', async () => {
  const job = async () => fs.writeFileSync(scratch('a'), 'theirs');
  await expect(writeOutput(scratch('a'), {}, job)).rejects.toMatchObject({ code: 'EEXIST' });
  expect([listing(), text('a')]).toEqual([['a'], 'theirs']);
});

test('a symlink stays, and what it leads to is written in place', async () => {
  const link = scratch('link');
  fs.symlinkSync('target', link);
  await expect(writeOutput(link, {}, failing)).rejects.toThrow('broke');
  expect(listing()).toEqual(['link']);
  await writeOutput(link, {}, writing('longer'));
  const { ino } = fs.statSync(link);
  await expect(writeOutput(link, {}, writing('x'))).rejects.toMatchObject({ code: 'EEXIST' });
  await writeOutput(link, { force: true }, writing('new'));
  expect([fs.readlinkSync(link), fs.statSync(link).ino, text('target')]).toEqual([
    'target',
    ino,
    'new',
  ]);
  await expect(writeOutput(link, { force: true }, failing)).rejects.toThrow('broke');
  expect(text('target')).toBe('');
});

test('a FIFO gets everything, and waiting for its reader can be interrupted', async () => {
  const fifo = scratch('fifo');
  execFileSync('mkfifo', [fifo]);
  const signal = AbortSignal.timeout(20);
  await expect(writeOutput(fifo, { signal }, writing('x'))).rejects.toThrow('aborted');
  const [got] = await Promise.all([
    readFile(fifo),
    writeOutput(fifo, {}, writing('x'.repeat(300_000))),
  ]);
  expect([got.length, fs.statSync(fifo).isFIFO()]).toEqual([300_000, true]);
});

test.each([
  ['.', 'it is a folder'],
  ['no/a', 'no such file or directory'],
])('%s is refused before the job starts', (name, reason) =>
  expect(writeOutput(scratch(name), {}, failing)).rejects.toThrow(reason),
);
