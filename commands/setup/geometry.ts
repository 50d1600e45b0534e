import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { capacityText, properties } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { blockTypes } from '../../src/protocol/device-type.js';
import { type Geometry, geometry } from '../../src/tools/geometry/index.js';

export default defineVerb({
  command: 'geometry [device..]',
  describe: 'Show cylinders, heads and sectors, and a disktab entry',
  positionals: { device: devices },
  options: severalOptions,
  examples: [
    ['scsi geometry emu:disk', 'From the mode pages'],
    ['scsi geometry emu:worm', 'Derived from the capacity, as this drive gives none'],
  ],
  async run(args, session) {
    return onUnits(
      args,
      session,
      async (unit) => {
        const found = await geometry(unit);
        return { json: { device: unit.name, ...found }, text: () => describe(found) };
      },
      { types: blockTypes.filter((type) => type !== 'cdrom') },
    );
  },
});

function describe(found: Geometry): string {
  const { derivedFigures } = found;
  const mark = (figure: Geometry['derivedFigures'][number], value: number): string =>
    `${value}${derivedFigures.includes(figure) ? ' (derived)' : ''}`;
  return [
    properties({
      Capacity: capacityText(found),
      Cylinders: mark('cylinders', found.cylinders),
      Heads: mark('heads', found.heads),
      'Sectors per track': mark('sectors', found.sectorsPerTrack),
      'Bytes per track': mark('sectors', found.bytesPerTrack),
      Interleave: found.interleave,
      'Revolutions a minute': found.rpm,
    }),
    found.derived &&
      'The figures marked "derived" are made to fit the capacity, because the drive gives none.',
    !found.matchesCapacity &&
      "The drive's figures do not multiply to its capacity. The disktab entry follows the capacity.",
    `File system parameters\n${properties({
      '1024-byte sectors per track': mark('sectors', found.kibSectorsPerTrack),
      'Tracks per cylinder': mark('heads', found.tracksPerCylinder),
    })}`,
    `# For /etc/disktab${found.rpm ? '' : '; the drive gives no speed, so rm is assumed'}\n${found.disktab}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
