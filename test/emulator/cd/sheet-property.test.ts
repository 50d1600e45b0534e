import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Disc } from '../../../src/emulator/media/disc.js';
import { ScsiError } from '../../../src/protocol/errors.js';
import { load, noise, RAW, read } from './support.js';

const gap = fc.nat(3);
const plans = fc.array(
  fc.record({
    newFile: fc.boolean(),
    silence: gap,
    pause: gap,
    body: fc.integer({ min: 1, max: 4 }),
    postgap: gap,
  }),
  { minLength: 1, maxLength: 6 },
);
const time = (frames) => `00:00:${String(frames).padStart(2, '0')}`;

/** Cuts a known disc into files and a sheet. */
function master(plan) {
  const [lines, sound, starts, files] = [[], [], [], {}];
  let name = '';
  for (const [index, { newFile, silence, pause, body, postgap }] of plan.entries()) {
    if (newFile || !name) {
      name = `part ${index}.bin`;
      files[name] = Buffer.alloc(0);
      lines.push(`FILE "${name}" BINARY`);
    }
    const at = files[name].length / RAW;
    const stored = noise((pause + body) * RAW, `${index}`);
    files[name] = Buffer.concat([files[name], stored]);
    lines.push(`TRACK ${index + 1} AUDIO`);
    if (silence) lines.push(`PREGAP ${time(silence)}`);
    if (pause) lines.push(`INDEX 00 ${time(at)}`);
    lines.push(`INDEX 01 ${time(at + pause)}`);
    if (postgap) lines.push(`POSTGAP ${time(postgap)}`);
    starts.push(Buffer.concat(sound).length / RAW + silence + pause);
    sound.push(Buffer.alloc(silence * RAW), stored, Buffer.alloc(postgap * RAW));
  }
  return { lines, files, starts, sound: Buffer.concat(sound) };
}

test('a disc loads as it was mastered, however its sheet is written', () => {
  const style = fc.record({
    end: fc.constantFrom('\n', '\r\n', '\r', ' \n\nREM x\n\t'),
    lower: fc.boolean(),
    encoding: fc.constantFrom('utf8', 'utf16le'),
    mark: fc.constantFrom('', '\ufeff'),
  });
  const property = fc.property(plans, style, (plan, { end, lower, encoding, mark }) => {
    const { lines, files, starts, sound } = master(plan);
    const text = mark + lines.join(end);
    const sheet = Buffer.from(lower ? text.toLowerCase() : text, encoding);
    const disc = load({ 'd.cue': sheet, ...files });
    expect(disc.tracks.map(({ start }) => start)).toEqual(starts);
    expect(read(disc, 0, disc.leadOut).equals(sound)).toBe(true);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});

test('a damaged sheet is refused with its line, or is a disc that can be read throughout', () => {
  const patch = fc.oneof(
    fc.uint8Array({ maxLength: 3 }),
    fc.constantFrom('1', '9', '\n', '"', '\nREM ', 'INDEX 02 ').map((text) => Buffer.from(text)),
  );
  const outcomes = new Set();
  const property = fc.property(plans, fc.nat(), fc.nat(2), patch, (plan, seed, cut, bytes) => {
    const { lines, files } = master(plan);
    const good = Buffer.from(lines.join('\n'));
    const at = seed % good.length;
    const sheet = Buffer.concat([good.subarray(0, at), bytes, good.subarray(at + cut)]);
    let disc: Disc;
    try {
      disc = load({ 'd.cue': sheet, ...files });
    } catch (error) {
      expect(error).toBeInstanceOf(ScsiError);
      expect(error.message).toMatch(/, line \d+: |has no TRACK/);
      outcomes.add('refused');
      return;
    }
    outcomes.add('loaded');
    let end = -150;
    for (const { start, pregap, length } of disc.tracks) {
      expect([start - pregap, length > 0]).toEqual([end, true]);
      end = start + length;
      read(disc, start);
      read(disc, end - 1);
    }
    expect(disc.leadOut).toBe(end);
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
  expect(outcomes.size).toBe(2);
});
