import { pageNames, pageOption } from '../../../src/cli/pages.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { pageCode } from '../../../src/protocol/pages/page.js';
import { decodeVpdPages, vpdPages } from '../../../src/protocol/pages/vpd/index.js';
import { pickPages } from '../../../src/tools/decode/pick.js';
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
    const code = args.page === undefined ? undefined : pageCode(args.page, vpdPages, 0xff);
    return vpdReport(pickPages(decodeVpdPages(await takeBytes(args)), code));
  },
});
