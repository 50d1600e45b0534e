import { device } from '../../src/cli/options.js';
import { hexOption, hexReport } from '../../src/cli/pages.js';
import { defineVerb } from '../../src/cli/verb.js';
import { readCapacity } from '../../src/driver/capacity.js';
import { captureCapacity } from '../../src/tools/decode/capture.js';
import { capacityReport } from './replies-text.js';

export default defineVerb({
  command: 'read-capacity [device]',
  describe: 'Show the number and size of blocks',
  positionals: { device },
  options: { hex: hexOption },
  examples: [['scsi read-capacity emu:disk', 'The size of the emulated disk']],
  async run(args, session) {
    const unit = await session.open(args.device);
    if (args.hex) return hexReport([await captureCapacity(unit)], session.json);
    return capacityReport(await readCapacity(unit));
  },
});
