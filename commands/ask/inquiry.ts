import { hexOption, hexReport } from '../../src/cli/pages.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { identify } from '../../src/tools/inquiry/index.js';
import { inquiryReport } from './replies-text.js';

export default defineVerb({
  command: 'inquiry [device..]',
  describe: 'Show what a device is',
  positionals: { device: devices },
  options: { hex: hexOption, ...severalOptions },
  examples: [
    ['scsi inquiry emu:disk', 'Ask the emulated disk'],
    ['scsi inquiry /dev/sg0 --json', 'Every field, for a script'],
  ],
  async run(args, session) {
    return onUnits(args, session, async (unit) => {
      if (!args.hex) return inquiryReport(await identify(unit));
      const { captureInquiry } = await import('../../src/tools/decode/capture.js');
      return hexReport([await captureInquiry(unit)], session.json);
    });
  },
});
