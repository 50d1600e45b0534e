import { defineVerb } from '../../../src/cli/verb.js';
import { loggedSenses } from '../../../src/tools/decode/logged-senses.js';
import { savedSense } from '../../../src/tools/decode/replies.js';
import { senseReport } from '../../ask/replies-text.js';
import { bytesOf, logReport, options, positionals, refuseLog, takeInput } from './input.js';

export default defineVerb({
  command: 'sense [input..]',
  describe: "Explain sense data, or the kernel's lines about it",
  positionals,
  options,
  examples: [
    ['scsi decode sense 72 05 24 00 00 00 00 00', 'From bytes'],
    ['dmesg | scsi decode sense', "Every sense in the kernel's log"],
  ],
  async run(args) {
    const input = await takeInput(args);
    const logged = loggedSenses(input.text ?? '');
    if (logged.length > 0)
      return logReport(logged.map(({ place, sense }) => ({ place, report: senseReport(sense) })));
    refuseLog(input, 'sense');
    return senseReport(savedSense(bytesOf(input)));
  },
});
