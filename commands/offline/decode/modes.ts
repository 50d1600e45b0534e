import { pageNames, pageOption } from '../../../src/cli/pages.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { modeLayouts } from '../../../src/protocol/pages/modes/catalog.js';
import { decodeModeReplies, modePageCode } from '../../../src/protocol/pages/modes/index.js';
import { ALL_PAGES } from '../../../src/protocol/pages/page.js';
import { pickPages } from '../../../src/tools/decode/pick.js';
import { modesReport } from '../../setup/modes-text.js';
import { options, positionals, takeBytes } from './input.js';
import { type } from './type.js';

export default defineVerb({
  command: 'modes [input..]',
  describe: 'Decode mode pages',
  positionals,
  options: {
    ...options,
    page: { ...pageOption, suggest: pageNames(modeLayouts) },
    type,
    six: { type: 'boolean', describe: "It is MODE SENSE(6)'s reply; else its lengths decide" },
  },
  examples: [['scsi decode modes --inhex modes.hex', 'What `scsi modes --hex` or sg_modes saved']],
  async run(args) {
    const code = args.page === undefined ? undefined : modePageCode(args.page, args.type);
    const form = args.six === undefined ? undefined : args.six ? 6 : 10;
    const replies = decodeModeReplies(await takeBytes(args), { form, deviceType: args.type });
    if (!code || code.page === ALL_PAGES) return modesReport(replies);
    const picked = pickPages(
      replies.flatMap(({ pages }) => pages),
      code,
    );
    return modesReport(
      replies
        .map((reply) => ({ ...reply, pages: reply.pages.filter((page) => picked.includes(page)) }))
        .filter(({ pages }) => pages.length > 0),
    );
  },
});
