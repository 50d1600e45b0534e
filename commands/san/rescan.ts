import { device } from '../../src/cli/options.js';
import { byteSize, columns } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { type RescannedUnit, removeUnit, rescan } from '../../src/tools/rescan/index.js';
import { counted } from '../../src/tools/shared/counted.js';

export default defineVerb({
  command: 'rescan [device]',
  describe: 'Have Linux find new and resized units, or forget one',
  positionals: { device: { ...device, describe: 'Only this unit; else every adapter and unit' } },
  options: { remove: { type: 'boolean', describe: 'Take the unit away, unless it is in use' } },
  examples: [
    ['scsi rescan emu:disk', "Read one unit's size again"],
    ['scsi rescan /dev/sdb --remove', 'Make a disk safe to pull'],
  ],
  async run({ device: name, remove }) {
    if (remove && !name) throw new UsageError('--remove needs the name of a unit');
    const devices = remove && name ? [await removeUnit(name)] : await rescan(name);
    return { json: { devices }, text: () => text(devices) };
  },
});

function text(units: readonly RescannedUnit[]): string {
  const changed = units.filter(({ change }) => change !== 'none');
  if (changed.length === 0) return `No change in ${counted(units.length, 'unit')}.`;
  return columns(
    changed.map(({ device, address, change, bytes, bytesBefore }) => [
      device,
      address,
      change,
      [bytesBefore, bytes]
        .flatMap((size) => (size === undefined ? [] : byteSize(size)))
        .join(' to '),
    ]),
  );
}
