import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openDisc } from '../../../src/emulator/media/cd/index.js';

export const RAW = 2352;

export function noise(bytes, seed = '') {
  return createHash('shake128', { outputLength: bytes }).update(seed).digest();
}

/** Writes the files into a new folder, and gives the path of the first. */
export function write(files) {
  const folder = mkdtempSync(join(tmpdir(), 'scsi-cd-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), bytes);
  }
  return join(folder, Object.keys(files)[0]);
}

export function load(files) {
  const disc = openDisc(write(files));
  onTestFinished(() => disc.close());
  return disc;
}

export function refusal(files) {
  try {
    load(files);
  } catch (error) {
    return `${error.code} ${error.message} | ${error.hint}`;
  }
  throw new Error('the image loaded');
}

export function read(disc, lba, count = 1) {
  const into = Buffer.alloc(count * RAW, 0xaa);
  disc.readSectors(lba, into);
  return into;
}

export const toc = (disc) => [...disc.tracks.map(({ start }) => start), disc.leadOut];
export const cue = (text) => `${text.split(' | ').join('\n')}\n`;
export const slice = (bytes, first, count = 1) =>
  bytes.subarray(first * RAW, (first + count) * RAW);

export function chunk(id, body, { size = body.length, pad = true, big = false } = {}) {
  const head = Buffer.from(`${id}....`);
  head[big ? 'writeUInt32BE' : 'writeUInt32LE'](size, 4);
  return Buffer.concat([head, body, Buffer.alloc(pad ? body.length % 2 : 0)]);
}

export const CD_FORMAT = '0100020044ac000010b1020004001000';

export function wav(samples, { format = CD_FORMAT, before = [], after = [], size } = {}) {
  const chunks = [chunk('fmt ', Buffer.from(format, 'hex')), ...before];
  const data = chunk('data', samples, { size });
  return chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks, data, ...after]));
}
