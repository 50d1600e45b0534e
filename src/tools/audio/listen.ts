import type { Device } from '../../driver/device.js';
import { SECTOR_BYTES } from '../../protocol/cd-sector.js';
import { UsageError } from '../../protocol/errors.js';
import { FRAMES_PER_SECOND } from '../../protocol/msf.js';
import { audioSpan } from './gaps.js';
import type { Playing, PlayOptions } from './player.js';
import { playRange } from './range.js';
import { bytesIn } from './rip.js';
import { digitalContents, readSpan, type Span } from './sectors.js';
import { feedPlayer, findPlayer } from './system-player.js';
import { wavHeader } from './wav.js';

/** What the player has been given, which is ahead of the sound by as much as it buffers. */
export interface ListenProgress {
  track: number;
  /** Time into the track. */
  seconds: number;
  trackSeconds: number;
}

export interface ListenOptions extends PlayOptions {
  /** pw-play, paplay, aplay, ffplay, or a shell command that reads WAV from standard input. */
  player?: string;
  signal?: AbortSignal;
  onProgress?(progress: ListenProgress): void;
}

/** Reads audio digitally and plays it on this computer. Resolves when it has all been played. */
export async function listen(
  device: Device,
  options: ListenOptions = {},
): Promise<Playing & { player: string }> {
  const { signal, onProgress } = options;
  if (options.player?.trim() === '') throw new UsageError('the name of the player is empty');
  const toc = await digitalContents(device, options);
  const { start, end, firstTrack, lastTrack } = playRange(toc, options);
  const spans: Span[] = [];
  for (const track of toc.tracks) {
    if (track.number < firstTrack || track.number > lastTrack) continue;
    const whole = await audioSpan(device, toc, track);
    const from = track.number === firstTrack ? start : track.start;
    if (from >= whole.end)
      throw new UsageError(`the audio of track ${track.number} ends before that time`);
    spans.push({ track, start: from, end: Math.min(end, whole.end) });
  }

  const player = await findPlayer(options.player);
  await feedPlayer(player, signal, async (write) => {
    if (!player.raw) await write(wavHeader(bytesIn(spans)));
    for (const span of spans) {
      const { track } = span;
      let sectors = span.start - track.start;
      for await (const data of readSpan(device, span, signal)) {
        await write(data);
        sectors += data.length / SECTOR_BYTES;
        onProgress?.({
          track: track.number,
          seconds: sectors / FRAMES_PER_SECOND,
          trackSeconds: track.length / FRAMES_PER_SECOND,
        });
      }
    }
  });
  return { firstTrack, lastTrack, player: player.name };
}
