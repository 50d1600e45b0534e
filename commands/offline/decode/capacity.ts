import { defineVerb } from '../../../src/cli/verb.js';
import { detailsOf } from '../../../src/tools/capacity/index.js';
import { decodeCapacityReply } from '../../../src/tools/decode/replies.js';
import { capacityReport } from '../../ask/replies-text.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'capacity [input..]',
  describe: 'Decode a reply to READ CAPACITY(10) or (16)',
  positionals,
  options,
  examples: [['scsi decode capacity 00 1f ff ff 00 00 02 00', 'A disk of 1 GiB']],
  async run(args) {
    return capacityReport(detailsOf(decodeCapacityReply(await takeBytes(args))));
  },
});
