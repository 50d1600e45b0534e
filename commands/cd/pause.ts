import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { pause } from '../../src/tools/audio/player.js';

export default defineVerb({
  command: 'pause [device]',
  describe: 'Pause the audio',
  positionals: { device: cdDevice },
  options: { dialect },
  examples: [['scsi pause emu:cdrom', 'Hold the place on the disc']],
  async run(args, session) {
    const device = await session.openAudio(args.device);
    await pause(device, args);
    return done(`Paused ${device.name}.`, { device: device.name, paused: true });
  },
});
