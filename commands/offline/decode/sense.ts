import { defineVerb } from '../../../src/cli/verb.js';
import { savedSense } from '../../../src/tools/decode/replies.js';
import { senseIn } from '../../../src/tools/explain/logged.js';
import { senseReport } from '../../ask/replies-text.js';
import { options, positionals } from './input.js';
import { decodeLogOrBytes } from './log.js';

export default defineVerb({
  command: 'sense [input..]',
  describe: "Explain sense data, or a log's lines about it",
  positionals,
  options,
  examples: [
    ['scsi decode sense 72 05 24 00 00 00 00 00', 'From bytes'],
    ['scsi decode sense 05/24/00', 'From the key, ASC and ASCQ'],
    ['dmesg | scsi decode sense', "Every sense in the kernel's log"],
  ],
  run: (args) =>
    decodeLogOrBytes(args, {
      wanted: 'sense',
      ofEvent(event) {
        const found = senseIn(event);
        return found && { place: found.place, report: senseReport(found.sense) };
      },
      ofBytes: (bytes) => senseReport(savedSense(bytes)),
    }),
});
