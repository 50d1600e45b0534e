import { dialect } from '../../src/cli/dialect.js';
import { cdDevice, trackChoice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { withProgress } from '../../src/cli/progress.js';
import { minutes } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { listen } from '../../src/tools/audio/listen.js';
import { type Playing, play } from '../../src/tools/audio/player.js';
import { timeRange } from './audio-options.js';

export default defineVerb({
  command: 'play [device]',
  aliases: ['play-audio'],
  describe: 'Play audio tracks',
  positionals: { device: cdDevice },
  options: {
    ...trackChoice,
    ...timeRange,
    listen: {
      type: 'boolean',
      describe: "Play on this computer, not through the drive's own audio output",
    },
    player: {
      type: 'string',
      requiresArg: true,
      describe:
        'For --listen: pw-play, paplay, aplay, ffplay, or a command that reads WAV on stdin',
    },
    dialect,
  },
  examples: [
    ['scsi play', 'The whole disc'],
    [
      'scsi play emu:cdrom --listen -t 2 --from 0:10',
      'From ten seconds into track 2, on this computer',
    ],
    ['scsi play -t 3 -n 2 emu:legacy-cdrom', 'Tracks 3 and 4, on the 1988 drive'],
  ],
  async run(args, session) {
    if (args.player !== undefined && !args.listen) throw new UsageError('--player needs --listen');
    const device = await session.openAudio(args.device);
    if (!args.listen) {
      const playing = await play(device, args);
      return done(`Playing ${tracks(playing)} on ${device.name}.`, {
        device: device.name,
        ...playing,
      });
    }
    const played = await withProgress((line) =>
      listen(device, {
        ...args,
        signal: session.signal,
        onProgress: ({ track, seconds, trackSeconds }) =>
          line.show(`Track ${track}  ${minutes(seconds)} / ${minutes(trackSeconds)}`),
      }),
    );
    return done(`Played ${tracks(played)} with ${played.player}.`, {
      device: device.name,
      ...played,
    });
  },
});

function tracks({ firstTrack, lastTrack }: Playing): string {
  return firstTrack === lastTrack ? `track ${firstTrack}` : `tracks ${firstTrack} to ${lastTrack}`;
}
