// The discs that Linux is given to read, made without any of our code.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { host } from './harness/host-tools.js';

const SECTOR = 2352;

/** The same bytes on every run, with no two stretches alike. */
const noise = (seed, outputLength) =>
  createHash('shake128', { outputLength }).update(seed).digest();

export const md5 = (data) => createHash('md5').update(data).digest('hex');

export const isoFiles = {
  'hello.txt': Buffer.from('hello from the emulator\n'),
  'noise.bin': noise('file', 700_001),
};

/** Each track's samples from its index 1 to the next one's, as a ripper cuts them. */
export const audioTracks = [310, 300, 375].map((sectors, at) => noise(`${at}`, sectors * SECTOR));

export function makeDiscs(folder) {
  const path = (name) => join(folder, name);
  mkdirSync(path('files'));
  for (const [name, data] of Object.entries(isoFiles)) writeFileSync(path(`files/${name}`), data);
  host('genisoimage', ['-quiet', '-r', '-V', 'SERVED', '-o', path('data.iso'), path('files')]);

  writeFileSync(path('album.bin'), Buffer.concat(audioTracks));
  writeFileSync(
    path('album.cue'),
    `CATALOG 0123456789012
    TITLE "Three Noises"
    PERFORMER "The Hash"
    FILE "album.bin" BINARY
    TRACK 01 AUDIO
      TITLE "First"
      ISRC ZZABC8800001
      INDEX 01 00:00:00
    TRACK 02 AUDIO
      TITLE "Second"
      FLAGS DCP
      INDEX 00 00:03:60
      INDEX 01 00:04:10
    TRACK 03 AUDIO
      TITLE "Third"
      FLAGS PRE
      INDEX 01 00:08:10`,
  );

  writeFileSync(path('song.bin'), audioTracks[0]);
  writeFileSync(
    path('mixed.cue'),
    `FILE "data.iso" BINARY
    TRACK 01 MODE1/2048
      INDEX 01 00:00:00
    FILE "song.bin" BINARY
    TRACK 02 AUDIO
      PREGAP 00:02:00
      INDEX 01 00:00:00`,
  );
  return {
    iso: path('data.iso'),
    album: path('album.cue'),
    mixed: path('mixed.cue'),
    isoSectors: readFileSync(path('data.iso')).length / 2048,
  };
}
