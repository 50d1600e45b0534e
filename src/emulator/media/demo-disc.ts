import { SAMPLE_RATE, SECTOR_BYTES } from '../../protocol/cd-sector.js';
import { FRAMES_PER_SECOND, LEAD_IN_FRAMES } from '../../protocol/msf.js';
import { type Disc, type DiscTrack, trackAt } from './disc.js';

const SAMPLES_PER_SECTOR = SECTOR_BYTES / 4;
const MAJOR_PENTATONIC = [0, 2, 4, 7, 9];
const MINOR_PENTATONIC = [0, 3, 5, 7, 10];

interface Tune {
  readonly seconds: number;
  readonly keyHz: number;
  readonly scale: readonly number[];
  readonly notesPerSecond: number;
  /** Steps of the scale, one digit a note, played round and round. */
  readonly melody: string;
}

const tune = (
  seconds: number,
  keyHz: number,
  scale: readonly number[],
  notesPerSecond: number,
  melody: string,
): Tune => ({ seconds, keyHz, scale, notesPerSecond, melody });

const tunes = [
  tune(24, 261.63, MAJOR_PENTATONIC, 4, '0234532012343210'),
  tune(32, 220.0, MINOR_PENTATONIC, 2, '5434310132343100'),
  tune(40, 196.0, MAJOR_PENTATONIC, 4, '03570357146814682579753035653210'),
  tune(28, 293.66, MINOR_PENTATONIC, 3, '013531245421'),
  tune(36, 174.61, MAJOR_PENTATONIC, 2, '357875346532'),
  tune(30, 329.63, MINOR_PENTATONIC, 6, '035035134134245310'),
];

/** Six audio tracks, whose samples are computed when they are read. */
export function demoDisc(): Disc {
  let leadOut = 0;
  const tracks = tunes.map(({ seconds }, index): DiscTrack => {
    const start = leadOut;
    const length = seconds * FRAMES_PER_SECOND;
    leadOut += length;
    return { number: index + 1, type: 'audio', start, length, pregap: index ? 0 : LEAD_IN_FRAMES };
  });
  const disc: Disc = {
    tracks,
    leadOut,
    readSectors(lba, into) {
      into.fill(0);
      for (let at = 0; at < into.length; at += SECTOR_BYTES) {
        const sector = lba + at / SECTOR_BYTES;
        const track = trackAt(disc, sector);
        const playing = track && tunes[track.number - 1];
        if (!playing || sector < track.start) continue;
        const view = new DataView(into.buffer, into.byteOffset + at, SECTOR_BYTES);
        render(playing, (sector - track.start) * SAMPLES_PER_SECTOR, view);
      }
    },
  };
  return disc;
}

/** The melody leans to the left, and a bass note for every four of its notes to the right. */
function render(playing: Tune, firstSample: number, sector: DataView): void {
  const noteSamples = SAMPLE_RATE / playing.notesPerSecond;
  let leadHz = 0;
  let bassHz = 0;
  for (let index = 0; index < SAMPLES_PER_SECTOR; index++) {
    const sample = firstSample + index;
    if (index === 0 || sample % noteSamples < 1) {
      const note = Math.floor(sample / noteSamples);
      leadHz = pitch(playing, note);
      bassHz = pitch(playing, note - (note % 4)) / 2;
    }
    const lead = pluck(leadHz, sample, noteSamples);
    const bass = pluck(bassHz, sample, 4 * noteSamples);
    const fadeOut = Math.min(1, playing.seconds - sample / SAMPLE_RATE);
    sector.setInt16(index * 4, fadeOut * (9000 * lead + 4000 * bass), true);
    sector.setInt16(index * 4 + 2, fadeOut * (6000 * lead + 7000 * bass), true);
  }
}

function pitch({ keyHz, scale, melody }: Tune, note: number): number {
  const step = Number(melody[note % melody.length]);
  return keyHz * 2 ** (Math.floor(step / scale.length) + (scale[step % scale.length] ?? 0) / 12);
}

/** A tone that rises in 5 ms and dies away by the end of its note, so that notes never click. */
function pluck(hz: number, sample: number, noteSamples: number): number {
  const age = sample % noteSamples;
  const phase = (2 * Math.PI * hz * age) / SAMPLE_RATE;
  const envelope = Math.min(1, age / 220) * (1 - age / noteSamples) ** 2;
  return envelope * (Math.sin(phase) + 0.3 * Math.sin(2 * phase));
}
