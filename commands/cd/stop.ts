import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { stop } from '../../src/tools/audio/player.js';

export default defineVerb({
  command: 'stop [device]',
  describe: 'Stop the audio',
  positionals: { device: cdDevice },
  options: { dialect },
  examples: [['scsi stop emu:cdrom', 'End the play']],
  async run(args, session) {
    const device = await session.openAudio(args.device);
    await stop(device, args);
    return done(`Stopped ${device.name}.`, { device: device.name, stopped: true });
  },
});
