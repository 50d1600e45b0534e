import { integerOption } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { devices, looksLikeDevice, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { blockTypes } from '../../src/protocol/device-type.js';
import { UsageError } from '../../src/protocol/errors.js';
import { isSpinWay, spin, spinWays } from '../../src/tools/tray/spin.js';

const ways = Object.keys(spinWays);

export default defineVerb({
  command: 'spin [way] [device..]',
  describe: 'Start or stop the spindle, or set a power condition',
  positionals: {
    way: {
      type: 'string',
      suggest: ways,
      describe: `${ways.join(', ')}; before or after the device`,
    },
    device: devices,
  },
  options: {
    pc: integerOption('pc', 'A power condition by number, in place of the word', 1, 15),
    mod: integerOption('mod', 'The modifier of --pc', 0, 15),
    flush: {
      type: 'boolean',
      negatable: true,
      describe: 'Flush its cache first; --no-flush leaves unwritten data there',
    },
    ...severalOptions,
  },
  // sg_start's spelling.
  respell: (words) => words.map((word) => (word === '--noflush' ? '--no-flush' : word)),
  trial: 'DEVICE up',
  examples: [
    ['scsi spin down emu:disk', 'Stop the disk'],
    ['scsi spin up emu:disk', 'Start it, and wait until it is ready'],
    ['scsi spin standby emu:disk', 'Rest it until the next read or write'],
  ],
  async run({ pc, mod, flush, ...args }, session) {
    const words = [args.way, args.device].flat().filter((word) => word !== undefined);
    const word = words.find(isSpinWay);
    if (pc === undefined && mod !== undefined) throw new UsageError('--mod needs --pc');
    if (pc !== undefined && (word || (words.length > 1 && !words.every(looksLikeDevice)))) {
      throw new UsageError(`spin takes --pc or a word, and was given both: "${words.join(' ')}"`);
    }
    const way = pc === undefined ? word : { powerCondition: pc, powerModifier: mod };
    if (!way) {
      throw new UsageError(`spin needs the word up or down, and was given "${words.join(' ')}"`, {
        hint: `Try \`scsi spin down DEVICE\`. The words are ${ways.join(', ')}.`,
      });
    }
    const device = word ? words.toSpliced(words.indexOf(word), 1) : words;
    return onUnits(
      { ...args, device },
      session,
      async (unit) => {
        await spin(unit, way, { flush });
        if (way === 'up' || way === 'down') {
          return done(`Spun ${unit.name} ${way}.`, { device: unit.name, spinning: way === 'up' });
        }
        const { powerCondition, powerModifier = 0 } = isSpinWay(way) ? spinWays[way] : way;
        return done(`Set the power condition of ${unit.name} to ${word ?? powerCondition}.`, {
          device: unit.name,
          power_condition: powerCondition,
          power_modifier: powerModifier,
        });
      },
      { types: blockTypes },
    );
  },
});
