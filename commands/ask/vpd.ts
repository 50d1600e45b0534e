import { device } from '../../src/cli/options.js';
import { hexOption, hexReport, pageHeading, pageNames, pageOption } from '../../src/cli/pages.js';
import { devices, looksLikeDevice, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { vpdPages } from '../../src/protocol/pages/vpd/index.js';
import { readVpd } from '../../src/tools/vpd/index.js';
import { vpdReport } from './vpd-text.js';

export default defineVerb({
  command: 'vpd [device] [page-name] [devices..]',
  describe: 'Show vital product data: serial number, WWN, limits',
  positionals: {
    device,
    'page-name': { type: 'string', suggest: pageNames(vpdPages), describe: 'The same as --page' },
    devices: { ...devices, describe: 'More devices; the page may also come after them' },
  },
  options: {
    page: {
      ...pageOption,
      suggest: pageNames(vpdPages),
      describe: 'One page, by name or number; else all',
    },
    hex: hexOption,
    ...severalOptions,
  },
  examples: [
    ['scsi vpd emu:disk', 'Every page that the disk has'],
    ['scsi vpd /dev/sg0 --page identification --json', 'Its names, for a script'],
  ],
  async run(args, session) {
    const words = [args.device, args['page-name'], args.devices]
      .flat()
      .filter((word) => word !== undefined);
    const at = words.findIndex((word, at) => (at > 0 || args.all) && !looksLikeDevice(word));
    const [pageName] = at < 0 ? [] : words.splice(at, 1);
    if (args.page !== undefined && pageName !== undefined)
      throw new UsageError('the page was given twice: as an argument, and with --page');
    const page = args.page ?? pageName;
    return onUnits({ ...args, device: words }, session, async (unit) => {
      const pages = await readVpd(unit, { page });
      if (!args.hex) return vpdReport(pages);
      const replies = pages.map((page) => ({ comment: pageHeading(page), bytes: page.bytes }));
      return hexReport(replies, session.json);
    });
  },
});
