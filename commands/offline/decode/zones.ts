import { defineVerb } from '../../../src/cli/verb.js';
import { MalformedError } from '../../../src/protocol/errors.js';
import { decodeZones, ZONE_BYTES } from '../../../src/protocol/replies/zones.js';
import { zonesText } from '../../san/zones-text.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'zones [input..]',
  describe: 'Decode a reply to REPORT ZONES',
  positionals,
  options,
  examples: [['scsi decode zones --inhex zones.hex', 'What `sg_rep_zones -HHH` saved']],
  async run(args) {
    const bytes = await takeBytes(args);
    if (bytes.length < ZONE_BYTES)
      throw new MalformedError(
        `a zone report has at least ${ZONE_BYTES} bytes, not ${bytes.length}`,
      );
    const list = decodeZones(bytes);
    const { zones, total = 0 } = list;
    const cut = total > zones.length ? `\nThe reply holds ${zones.length} of ${total} zones.` : '';
    return { json: list, text: () => zonesText(zones) + cut };
  },
});
