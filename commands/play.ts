import { cdDevice, dialect, trackChoice } from '../src/cli/options.js';
import { done } from '../src/cli/output.js';
import { defineVerb } from '../src/cli/verb.js';
import { play } from '../src/tools/audio/player.js';

export default defineVerb({
  command: 'play [device]',
  aliases: ['play-audio'],
  describe: 'Play audio tracks',
  positionals: { device: cdDevice },
  options: { ...trackChoice, dialect },
  examples: [
    ['scsi play', 'The whole disc'],
    ['scsi play -t 3 -n 2 emu:legacy-cdrom', 'Tracks 3 and 4, on the 1988 drive'],
  ],
  async run(args, session) {
    const device = await session.openCd(args.device);
    const { firstTrack, lastTrack } = await play(device, args);
    const tracks =
      firstTrack === lastTrack ? `track ${firstTrack}` : `tracks ${firstTrack} to ${lastTrack}`;
    return done(`Playing ${tracks} on ${device.name}.`, {
      device: device.name,
      firstTrack,
      lastTrack,
    });
  },
});
