import { device } from '../src/cli/options.js';
import { byteSize, properties } from '../src/cli/text.js';
import { defineVerb } from '../src/cli/verb.js';
import { readCapacity } from '../src/driver/capacity.js';

export default defineVerb({
  command: 'read-capacity [device]',
  describe: 'Show the number and size of blocks',
  positionals: { device },
  examples: [['scsi read-capacity emu:disk', 'The size of the emulated disk']],
  async run(args, session) {
    const capacity = await readCapacity(await session.open(args.device));
    const { blocks, blockSize, bytes } = capacity;
    return {
      json: capacity,
      text: () =>
        properties({
          Blocks: blocks,
          'Block size': blockSize,
          Bytes: `${bytes} (${byteSize(bytes)})`,
        }),
    };
  },
});
