import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { columns, printable, words } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { counted } from '../../src/tools/shared/counted.js';
import { type DefectListing, readDefects } from '../../src/tools/surface/defects.js';

const LISTS = ['grown', 'primary'] as const;
/** More would only scroll past, and a table of them is slow to draw. */
const MAX_SHOWN = 200;

export default defineVerb({
  command: 'defects [device..]',
  describe: "List a disk's grown and primary defects",
  positionals: { device: devices },
  options: {
    grown: { type: 'boolean', describe: 'Only those found since it left the factory' },
    primary: { type: 'boolean', describe: 'Only those that the factory found' },
    summary: { type: 'boolean', describe: 'Only count them' },
    ...severalOptions,
  },
  examples: [
    ['scsi defects emu:disk', 'Both lists'],
    ['scsi defects emu:disk --grown --summary', 'How many defects has it gained?'],
  ],
  run(args, session) {
    const { summary } = args;
    const lists = LISTS.filter((name) => args[name] || !(args.grown || args.primary));
    return onUnits(
      args,
      session,
      async (unit) => {
        const found = await readDefects(unit, { lists, summary });
        return {
          json: { device: unit.name, ...found },
          text: () =>
            lists
              .map((name) => `${printable(unit.name)}: ${listText(name, found[name])}`)
              .join('\n'),
        };
      },
      { types: ['disk', 'optical', 'zoned-disk'] },
    );
  },
});

function listText(name: string, listing: DefectListing | undefined): string {
  if (!listing) return `the drive gives no ${name} list`;
  const { count, uncountedBytes, defects } = listing;
  if (count === undefined)
    return `the ${name} list has ${uncountedBytes} bytes in a vendor's format`;
  const title = counted(count, `${name} defect`);
  const shown = defects.slice(0, MAX_SHOWN);
  if (!shown[0]) return title;
  const table = columns([Object.keys(shown[0]).map(words), ...shown.map(Object.values)]);
  const rest = `and ${count - shown.length} more; --json lists ${defects.length}`;
  return [title, table, ...(shown.length < count ? [rest] : [])].join('\n');
}
