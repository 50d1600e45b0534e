import { device } from '../../src/cli/options.js';
import { hexOption, hexReport } from '../../src/cli/pages.js';
import { defineVerb } from '../../src/cli/verb.js';
import { requestSense } from '../../src/protocol/commands/primary.js';
import { MalformedError } from '../../src/protocol/errors.js';
import { captureSense } from '../../src/tools/decode/capture.js';
import { senseReport } from './replies-text.js';

export default defineVerb({
  command: 'sense [device]',
  describe: "Ask for a unit's sense data",
  positionals: { device },
  options: { hex: hexOption },
  examples: [['scsi sense emu:cdrom', 'Why is the drive not ready?']],
  async run(args, session) {
    const unit = await session.open(args.device);
    if (args.hex) return hexReport([await captureSense(unit)], session.json);
    const sense = await unit.send(requestSense());
    if (!sense)
      throw new MalformedError(`the REQUEST SENSE reply of ${unit.name} is not sense data`);
    return senseReport(sense);
  },
});
