import { hexOption, hexReport } from '../../src/cli/pages.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { blockTypes } from '../../src/protocol/device-type.js';
import { describeCapacity } from '../../src/tools/capacity/index.js';
import { captureCapacity } from '../../src/tools/decode/capture.js';
import { capacityReport } from './replies-text.js';

export default defineVerb({
  command: 'read-capacity [device..]',
  describe: 'Show the number and size of blocks',
  positionals: { device: devices },
  options: { hex: hexOption, ...severalOptions },
  examples: [['scsi read-capacity emu:disk', 'The size of the emulated disk']],
  async run(args, session) {
    return onUnits(
      args,
      session,
      async (unit) => {
        if (args.hex) return hexReport([await captureCapacity(unit)], session.json);
        return capacityReport(await describeCapacity(unit));
      },
      { types: blockTypes },
    );
  },
});
