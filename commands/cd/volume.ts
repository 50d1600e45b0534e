import { cdDevice, type ValueOption, valueOption } from '../../src/cli/options.js';
import { properties } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { setVolume, volume } from '../../src/tools/audio/volume.js';

const LEVEL = 'a whole number from 0 to 100';

export default defineVerb({
  command: 'volume [level] [device]',
  describe: "Show or set the volume of a CD drive's own audio output",
  positionals: {
    level: { type: 'string', describe: 'For both sides, in percent' },
    device: cdDevice,
  },
  options: { left: sideOption('left'), right: sideOption('right') },
  examples: [
    ['scsi volume emu:cdrom', 'Show it'],
    ['scsi volume 50 emu:cdrom', 'Set both sides to half'],
    ['scsi volume --right 0', 'Silence one side'],
  ],
  async run(args, session) {
    const { level, name } = sortWords([args.level, args.device]);
    const { left = level, right = level } = args;
    const device = await session.openAudio(name);
    const asking = left === undefined && right === undefined;
    const now = await (asking ? volume(device) : setVolume(device, { left, right }));
    return {
      json: { device: device.name, ...now },
      text: () => properties({ Left: `${now.left}%`, Right: `${now.right}%` }),
    };
  },
});

function percent(text: string): number | undefined {
  return /^(100|\d\d?)%?$/.test(text) ? Number.parseInt(text, 10) : undefined;
}

function sideOption(side: string): ValueOption<number> {
  return valueOption(side, `The ${side} side alone, in percent`, LEVEL, percent, 'NUMBER');
}

/** Either word may be left out, so each is known by its looks. */
function sortWords(given: (string | undefined)[]): { level?: number; name?: string } {
  const words = given.filter((word) => word !== undefined);
  const name = words.findLast((word) => !/^[-+]?[\d.]+%?$/.test(word));
  const [text, extra] = words.filter((word) => word !== name);
  if (extra !== undefined) {
    throw new UsageError('give one level', {
      hint: 'Set the sides apart with --left and --right.',
    });
  }
  if (text === undefined) return { name };
  const level = percent(text);
  if (level === undefined) throw new UsageError(`the level must be ${LEVEL}, not "${text}"`);
  return { level, name };
}
