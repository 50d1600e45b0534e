import { hexOption, hexReport, pageHeading, pageNames, pageOption } from '../../src/cli/pages.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { defineVerb } from '../../src/cli/verb.js';
import { logPages } from '../../src/protocol/pages/logs/index.js';
import { readLogs } from '../../src/tools/logs/index.js';
import { logsReport } from './logs-text.js';

export default defineVerb({
  command: 'logs [device..]',
  describe: 'Show log pages: errors, temperature, wear, self-tests',
  positionals: { device: devices },
  options: {
    page: { ...pageOption, suggest: pageNames(logPages) },
    hex: hexOption,
    ...severalOptions,
  },
  examples: [
    ['scsi logs emu:disk', 'Every page that the disk has'],
    ['scsi logs /dev/sg0 --page temperature --json', 'One page, for a script'],
    ['scsi logs /dev/sg0 --hex > logs.hex', 'Save the pages, to decode them elsewhere'],
  ],
  async run(args, session) {
    return onUnits(args, session, async (unit) => {
      const pages = await readLogs(unit, { page: args.page });
      if (!args.hex) return logsReport(pages);
      const replies = pages.map((page) => ({ comment: pageHeading(page), bytes: page.bytes }));
      return hexReport(replies, session.json);
    });
  },
});
