import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { minutes, properties } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { playStatus } from '../../src/tools/audio/player.js';

export default defineVerb({
  command: 'status [device]',
  describe: 'Show what a CD drive is playing',
  positionals: { device: cdDevice },
  options: { dialect },
  examples: [['scsi status emu:cdrom', 'The track and time reached']],
  async run(args, session) {
    const status = await playStatus(await session.openAudio(args.device), args);
    const { audio, track, seconds } = status;
    const place =
      audio === 'idle'
        ? {}
        : { Track: track, Time: seconds === undefined ? undefined : minutes(seconds) };
    return { json: status, text: () => properties({ Audio: audio, ...place }) };
  },
});
