import { byteSize, columns } from '../../../src/cli/text.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { hexNumber } from '../../../src/protocol/hex.js';
import type { DensitySupport } from '../../../src/protocol/replies/density.js';
import { decodeDensityReply } from '../../../src/tools/decode/replies.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'density [input..]',
  describe: "Decode a tape drive's reply to REPORT DENSITY SUPPORT",
  positionals,
  options,
  examples: [['scsi decode density --inhex density.hex', 'What `sg_rep_density -HHH` saved']],
  async run(args) {
    const support = decodeDensityReply(await takeBytes(args));
    return { json: support, text: () => densityText(support) };
  },
});

function densityText({ densities, truncated }: DensitySupport): string {
  const table = columns([
    ['code', 'name', 'description', 'capacity', 'tracks', 'use'],
    ...densities.map((each) => [
      hexNumber(each.densityCode),
      each.name,
      each.description,
      byteSize(each.capacityBytes),
      each.trackCount,
      `${each.writable ? 'read, write' : 'read'}${each.isDefault ? ' (default)' : ''}`,
    ]),
  ]);
  return truncated ? `${table}\nThe reply was cut short, so there may be more.` : table;
}
