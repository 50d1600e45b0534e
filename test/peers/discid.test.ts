import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { discIds } from '../../src/index.js';
import { node, root, scratch } from '../support/index.js';

const here = join(root, 'test/peers/discid');
const audio = fc.array(fc.integer({ min: 300, max: 3500 }), {
  minLength: 1,
  maxLength: 97,
  size: 'max',
});

function toc(parts, firstTrack = 1, leadOut = 0) {
  const tracks = parts.map(([type, length], at) => {
    leadOut += length;
    return { number: firstTrack + at, type, start: leadOut - length, length };
  });
  return { firstTrack, lastTrack: tracks.at(-1).number, leadOut, tracks };
}

function asDrive({ firstTrack, lastTrack, leadOut, tracks }, index) {
  const ints = new Int32Array(202);
  ints.set([firstTrack, lastTrack, 0, leadOut]);
  for (const { number, type, start } of tracks)
    ints.set([type === 'data' ? 4 : 0, start], 2 + 2 * number);
  writeFileSync(scratch(`toc-${index}`), ints);
  return scratch(`toc-${index}`);
}

test('disc IDs are those that libdiscid reads from the same table of contents', () => {
  const data = ['data', 9000];
  const discs = fc.sample(audio, { seed: 5, numRuns: 40 }).flatMap((lengths) => {
    const songs = lengths.map((length) => ['audio', length]);
    const enhanced = [...songs.slice(1), ['audio', lengths[0] + 11_400], data];
    return [
      toc(songs),
      toc(songs, 1, 33),
      toc(songs, 3),
      toc([data, ...songs]),
      toc(enhanced),
      toc([['audio', 20_000], ...songs, data]),
    ];
  });
  discs.push(toc([data]));
  execFileSync('gcc', ['-shared', '-fPIC', '-o', scratch('toc.so'), join(here, 'toc-ioctl.c')]);
  const theirs = node(join(here, 'read.js'), discs.map(asDrive), {
    env: { LD_PRELOAD: scratch('toc.so') },
  }).json;
  expect(theirs.filter(Boolean)).toHaveLength(240);
  expect(discs.map((each) => discIds(each) ?? null)).toEqual(theirs);
});
