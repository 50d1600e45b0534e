import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { columns } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { listLuns, lunSelections } from '../../src/tools/luns/index.js';

export default defineVerb({
  command: 'luns [device..]',
  describe: "List the logical units of a device's target",
  positionals: { device: devices },
  options: {
    select: { choices: lunSelections, requiresArg: true, describe: 'Which; else the ordinary' },
    ...severalOptions,
  },
  examples: [['scsi luns emu:changer', 'The LUNs of the emulated autochanger']],
  async run(args, session) {
    return onUnits(args, session, async (unit) => {
      const luns = await listLuns(unit, { select: args.select });
      const rows = luns.map(({ lun, address }) => [lun, address]);
      return {
        json: { luns },
        text: () => (rows.length > 0 ? columns([['lun', 'address'], ...rows]) : 'No such LUNs.'),
      };
    });
  },
});
