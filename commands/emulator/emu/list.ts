import { columns } from '../../../src/cli/text.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { listUnits } from '../../../src/tools/emulator/units.js';
import { mediumText } from './shared.js';

export default defineVerb({
  command: 'list',
  describe: 'List the emulated units and their media',
  examples: [['scsi emu list', 'See what is attached, and which images are lost']],
  async run() {
    const units = await listUnits();
    const rows = units.map((unit) => [
      unit.device,
      `${unit.id}:${unit.lun}`,
      unit.type,
      unit.problem ? `unusable: ${unit.problem}` : mediumText(unit),
    ]);
    return {
      json: { units },
      text: () => columns([['device', 'address', 'type', 'medium'], ...rows]),
    };
  },
});
