import { defineVerb } from '../../../src/cli/verb.js';
import { decodeEnclosure } from '../../../src/protocol/ses/join.js';
import { shelfText } from '../../san/enclosure-text.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'enclosure [input..]',
  describe: "Decode a shelf's diagnostic pages",
  positionals,
  options,
  examples: [['scsi decode enclosure --inhex shelf.hex', 'What `enclosure --hex` or sg_ses saved']],
  async run(args) {
    const shelf = decodeEnclosure(await takeBytes(args));
    return { json: shelf, text: () => shelfText(shelf) };
  },
});
