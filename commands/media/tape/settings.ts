import { sizeOption, valueOption } from '../../../src/cli/options.js';
import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { setTapeBlockSize, setTapeCompression } from '../../../src/tools/tape/settings.js';
import { deviceAndWord, openTape, parseWord, tapeDevice } from './shared.js';

const setblk = defineVerb({
  command: 'setblk [device] [size]',
  describe: "Set the drive's block size",
  positionals: {
    device: tapeDevice,
    size: { type: 'string', value: 'SIZE', needed: true, describe: 'In bytes; 0 for variable' },
  },
  trial: 'DEVICE 0',
  examples: [['scsi tape setblk emu:tape 0', 'Let each block have its own length']],
  async run(args, session) {
    const [device, word] = deviceAndWord(args.device, args.size);
    const blockSize = parseWord('block size', word, sizeOption('size', ''));
    const drive = await openTape(session, device);
    await setTapeBlockSize(drive, blockSize);
    const blocks = blockSize === 0 ? 'variable length' : `${blockSize} bytes`;
    return done(`${drive.name} now has blocks of ${blocks}.`, { device: drive.name, blockSize });
  },
});

const states = new Map(Object.entries({ on: true, off: false, 1: true, 0: false }));
const state = valueOption('state', '', 'on, off, 1 or 0', (text) => states.get(text));

const compression = defineVerb({
  command: 'compression [device] [state]',
  describe: "Turn the drive's compression on or off",
  positionals: {
    device: tapeDevice,
    state: { type: 'string', suggest: ['on', 'off'], needed: true, describe: 'on, off, 1 or 0' },
  },
  trial: 'DEVICE on',
  examples: [['scsi tape compression emu:tape off', 'For data that is compressed already']],
  async run(args, session) {
    const [device, word] = deviceAndWord(args.device, args.state);
    const on = parseWord('state', word, state);
    const drive = await openTape(session, device);
    await setTapeCompression(drive, on);
    return done(`Compression is ${on ? 'on' : 'off'} on ${drive.name}.`, {
      device: drive.name,
      compression: on,
    });
  },
});

export default [setblk, compression];
