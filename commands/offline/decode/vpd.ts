import { pageNames, pageOption } from '../../../src/cli/pages.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { decodeVpdPages, vpdPages } from '../../../src/protocol/pages/vpd/index.js';
import { pickPages } from '../../../src/tools/decode/pick.js';
import { vpdCandidates } from '../../../src/tools/vpd/choice.js';
import { vpdReport } from '../../ask/vpd-text.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'vpd [input..]',
  describe: 'Decode pages of vital product data',
  positionals,
  options: {
    ...options,
    page: {
      ...pageOption,
      suggest: pageNames(vpdPages),
      describe: 'One page, by name or number; else all',
    },
  },
  examples: [
    ['scsi decode vpd --inhex vpd.hex', 'What `scsi vpd --hex` or sg_vpd saved'],
    ['scsi decode vpd /sys/block/sda/device/vpd_pg83', 'The copy that Linux keeps'],
  ],
  async run(args) {
    const codes = args.page === undefined ? [] : vpdCandidates(args.page);
    const pages = decodeVpdPages(await takeBytes(args));
    const page = codes.find((code) => pages.some((each) => each.page === code)) ?? codes.at(-1);
    return vpdReport(pickPages(pages, page === undefined ? undefined : { page, subpage: 0 }));
  },
});
