import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { detachUnit } from '../../../src/tools/emulator/units.js';
import { unit } from './shared.js';

export default defineVerb({
  command: 'detach <device>',
  describe: 'Take a unit off the emulated machine, and keep its image',
  positionals: { device: unit },
  examples: [['scsi emu detach old', 'Take emu:old away']],
  async run({ device }) {
    const gone = await detachUnit(device);
    const kept = gone.image && !gone.problem ? ` Its image stays at ${gone.image}.` : '';
    return done(`Detached ${gone.device}.${kept}`, gone);
  },
});
