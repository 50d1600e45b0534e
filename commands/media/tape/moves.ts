import { defineVerb, type Verb } from '../../../src/cli/verb.js';
import type { Device } from '../../../src/driver/device.js';
import {
  MAX_SPACE,
  rewindTape,
  seekTape,
  spaceTape,
  spaceToEndOfData,
  type TapePosition,
  tapePosition,
} from '../../../src/tools/tape/position.js';
import { deviceAndWord, openTape, parseWhole, positionReport, tapeDevice } from './shared.js';

function plainVerb(
  [name, ...aliases]: readonly string[],
  describe: string,
  job: (device: Device) => Promise<TapePosition>,
): Verb {
  return defineVerb({
    command: `${name} [device]`,
    aliases,
    describe,
    positionals: { device: tapeDevice },
    examples: [[`scsi tape ${name} emu:tape`, describe]],
    async run(args, session) {
      const drive = await openTape(session, args.device);
      return positionReport(drive, await job(drive));
    },
  });
}

function spaceVerb(name: string, unit: 'files' | 'blocks', sign: 1 | -1, example: string): Verb {
  return defineVerb({
    command: `${name} [device] [count]`,
    describe: `Go ${sign > 0 ? 'forward' : 'back'} over ${unit === 'files' ? 'filemarks' : unit}`,
    positionals: {
      device: tapeDevice,
      count: { type: 'string', value: 'NUMBER', describe: 'How many; else 1' },
    },
    trial: 'DEVICE 0',
    examples: [[`scsi tape ${name} emu:tape 2`, example]],
    async run(args, session) {
      const [device, word = '1'] = deviceAndWord(args.device, args.count);
      const count = parseWhole('count', word, MAX_SPACE);
      const drive = await openTape(session, device);
      return positionReport(drive, await spaceTape(drive, unit, sign * count));
    },
  });
}

const seek = defineVerb({
  command: 'seek [device] [block]',
  describe: 'Go to a block that `tell` gave',
  positionals: {
    device: tapeDevice,
    block: { type: 'string', value: 'NUMBER', needed: true, describe: 'From 0; filemarks count' },
  },
  trial: 'DEVICE 0',
  examples: [['scsi tape seek emu:tape 1200', 'The next read gives block 1200']],
  async run(args, session) {
    const [device, word] = deviceAndWord(args.device, args.block);
    const block = parseWhole('block', word, Number.MAX_SAFE_INTEGER);
    const drive = await openTape(session, device);
    return positionReport(drive, await seekTape(drive, block));
  },
});

export default [
  plainVerb(['rewind'], 'Go to the beginning', rewindTape),
  spaceVerb('fsf', 'files', 1, 'To the start of the file after the next'),
  spaceVerb('bsf', 'files', -1, 'To the end of the file before the last'),
  spaceVerb('fsr', 'blocks', 1, 'Skip two blocks'),
  spaceVerb('bsr', 'blocks', -1, 'Go back two blocks'),
  plainVerb(['eod', 'seod', 'eom'], 'Go to the end of data', spaceToEndOfData),
  seek,
  plainVerb(['tell'], 'Show the position', tapePosition),
];
