import { device } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { spin } from '../../src/tools/tray/index.js';

export default defineVerb({
  command: 'spin <way> [device]',
  describe: 'Start or stop the spindle',
  positionals: {
    way: {
      type: 'string',
      suggest: ['up', 'down'],
      demandOption: true,
      describe: 'up or down, before or after the device',
    },
    device,
  },
  trial: 'DEVICE up',
  examples: [
    ['scsi spin down emu:disk', 'Stop the disk'],
    ['scsi spin up emu:disk', 'Start it, and wait until it is ready'],
  ],
  async run(args, session) {
    const [way, name] = isWay(args.way) ? [args.way, args.device] : [args.device, args.way];
    if (!isWay(way)) {
      const given = [args.way, args.device].filter(Boolean).join(' ');
      throw new UsageError(`spin needs the word up or down, and was given "${given}"`, {
        hint: 'Try `scsi spin down DEVICE` or `scsi spin up DEVICE`.',
      });
    }
    const unit = await session.open(name);
    await spin(unit, way);
    return done(`Spun ${unit.name} ${way}.`, {
      device: unit.name,
      spinning: way === 'up',
    });
  },
});

function isWay(word: string | undefined): word is 'up' | 'down' {
  return word === 'up' || word === 'down';
}
