import { hexOption, hexReport } from '../../src/cli/pages.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { captureSense } from '../../src/tools/decode/capture.js';
import { askSense } from '../../src/tools/inquiry/sense.js';
import { senseReport } from './replies-text.js';

export default defineVerb({
  command: 'sense [device..]',
  describe: "Ask for a unit's sense data",
  positionals: { device: devices },
  options: { hex: hexOption, ...severalOptions },
  examples: [['scsi sense emu:cdrom', 'Why is the drive not ready?']],
  async run(args, session) {
    return onUnits(args, session, async (unit) => {
      if (args.hex) return hexReport([await captureSense(unit)], session.json);
      return senseReport(await askSense(unit));
    });
  },
});
