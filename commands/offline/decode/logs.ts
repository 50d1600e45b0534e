import { pageNames, pageOption } from '../../../src/cli/pages.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { decodeLogPages, LAST_LOG_PAGE, logPages } from '../../../src/protocol/pages/logs/index.js';
import { pageCode } from '../../../src/protocol/pages/page.js';
import { pickPages } from '../../../src/tools/decode/pick.js';
import { logsReport } from '../../test/logs-text.js';
import { options, positionals, takeBytes } from './input.js';
import { type } from './type.js';

export default defineVerb({
  command: 'logs [input..]',
  describe: 'Decode log pages',
  positionals,
  options: { ...options, page: { ...pageOption, suggest: pageNames(logPages) }, type },
  examples: [['scsi decode logs --inhex logs.hex', 'What `scsi logs --hex` or sg_logs saved']],
  async run(args) {
    const code = args.page === undefined ? undefined : pageCode(args.page, logPages, LAST_LOG_PAGE);
    return logsReport(pickPages(decodeLogPages(await takeBytes(args), args.type), code));
  },
});
