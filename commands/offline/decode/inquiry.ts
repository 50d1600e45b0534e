import { defineVerb } from '../../../src/cli/verb.js';
import { decodeInquiryReply } from '../../../src/tools/decode/replies.js';
import { inquiryReport } from '../../ask/replies-text.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'inquiry [input..]',
  describe: 'Decode standard INQUIRY data',
  positionals,
  options,
  examples: [['scsi decode inquiry /sys/block/sda/device/inquiry', 'The copy that Linux keeps']],
  async run(args) {
    return inquiryReport(decodeInquiryReply(await takeBytes(args)));
  },
});
