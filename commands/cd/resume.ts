import { dialect } from '../../src/cli/dialect.js';
import { cdDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { resume } from '../../src/tools/audio/player.js';

export default defineVerb({
  command: 'resume [device]',
  describe: 'Go on after a pause',
  positionals: { device: cdDevice },
  options: { dialect },
  examples: [['scsi resume emu:cdrom', 'Play on from the same place']],
  async run(args, session) {
    const device = await session.openAudio(args.device);
    await resume(device, args);
    return done(`Resumed ${device.name}.`, { device: device.name, paused: false });
  },
});
