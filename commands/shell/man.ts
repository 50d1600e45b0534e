import { loadJobs } from '../../src/cli/help/catalog.js';
import { manPage } from '../../src/cli/help/man-page.js';
import { defineVerb } from '../../src/cli/verb.js';

export default defineVerb({
  command: 'man',
  describe: 'Print the manual page, in roff',
  examples: [['scsi man | man -l -', 'Read it without installing it']],
  async run(_args, _session, program) {
    const roff = manPage(await loadJobs(program), program.version);
    return { json: { roff }, text: () => roff };
  },
});
