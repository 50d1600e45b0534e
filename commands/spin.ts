import { device } from '../src/cli/options.js';
import { done } from '../src/cli/output.js';
import { defineVerb } from '../src/cli/verb.js';
import { spin } from '../src/tools/tray.js';

export default defineVerb({
  command: 'spin <way> [device]',
  describe: 'Start or stop the spindle',
  positionals: { way: { choices: ['up', 'down'], demandOption: true }, device },
  examples: [
    ['scsi spin down emu:disk', 'Stop the disk'],
    ['scsi spin up emu:disk', 'Start it, and wait until it is ready'],
  ],
  async run(args, session) {
    const unit = await session.open(args.device);
    await spin(unit, args.way);
    return done(`Spun ${unit.name} ${args.way}.`, {
      device: unit.name,
      spinning: args.way === 'up',
    });
  },
});
