import {
  pauseResume,
  playAudio10,
  playAudio12,
  playAudioMsf,
  playAudioTrackIndex,
  stopPlay,
} from '../../../protocol/commands/cdrom.js';
import { msfSpan } from '../../../protocol/msf.js';
import type { DiscTrack } from '../../media/disc.js';
import { type Handler, handle } from '../handler.js';
import { invalidField, senses } from '../senses.js';
import { CheckCondition } from '../unit.js';
import { type CdDrive, trackNumbered, trackSpan } from './drive.js';

/** The standard commands that play, pause and stop. A start of all ones means "from here". */
export function audioCommands(drive: CdDrive): Handler[] {
  const { player, disc } = drive;
  const playBlocks = ({ lba, blocks }: { lba: number; blocks: number }): void => {
    const start = lba === 0xffffffff ? player.progress.lba : lba;
    player.play(disc(), start, start + blocks);
  };
  return [
    handle(playAudio10, playBlocks),
    handle(playAudio12, playBlocks),
    playMsf(drive),
    playTracks(drive),
    handle(pauseResume, ({ resume }) => {
      disc();
      if (!player.setPaused(!resume)) throw new CheckCondition(senses.outOfSequence);
    }),
    handle(stopPlay, () => {
      disc();
      player.stop();
    }),
  ];
}

function playMsf({ player, disc }: CdDrive): Handler {
  const layout = playAudioMsf.declaration.fields;
  const unchecked = ['startSecond', 'startFrame'] as const;
  return handle(
    playAudioMsf,
    (fields) => {
      const fromHere = (fields.startMinute & fields.startSecond & fields.startFrame) === 0xff;
      const wrong = unchecked.find((name) => fields[name] > layout[name].max);
      if (wrong && !fromHere) throw invalidField(layout[wrong]);
      const [given, end] = msfSpan(fields);
      const start = fromHere ? player.progress.lba : given;
      if (end < start) throw invalidField(layout.endMinute);
      player.play(disc(), start, end);
    },
    { unchecked },
  );
}

/** An end past the last index of its track, or past the disc, means the end of that. */
function playTracks({ player, disc }: CdDrive): Handler {
  const layout = playAudioTrackIndex.declaration.fields;
  return handle(playAudioTrackIndex, ({ startTrack, startIndex, endTrack, endIndex }) => {
    const loaded = disc();
    const first = trackNumbered(loaded, startTrack, layout.startTrack);
    const start = indexStarts(first)[startIndex];
    if (start === undefined) throw invalidField(layout.startIndex);
    if (endTrack < startTrack) throw invalidField(layout.endTrack);
    if (endTrack > trackSpan(loaded)[1]) return player.play(loaded, start, loaded.leadOut);
    const last = trackNumbered(loaded, endTrack, layout.endTrack);
    if (last === first && endIndex < startIndex) throw invalidField(layout.endIndex);
    player.play(loaded, start, indexStarts(last)[endIndex + 1] ?? last.start + last.length);
  });
}

function indexStarts({ start, pregap, indexes = [] }: DiscTrack): number[] {
  return [start - pregap, start, ...indexes];
}
