import { yes } from '../../../src/cli/options.js';
import { done } from '../../../src/cli/output.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { UsageError } from '../../../src/protocol/errors.js';
import { resetMachine } from '../../../src/tools/emulator/units.js';

export default defineVerb({
  command: 'reset [device]',
  describe: 'Bring back the standard units, their media and their settings',
  positionals: {
    device: { type: 'string', value: 'UNIT', describe: 'Only this unit; else the whole machine' },
  },
  options: {
    blank: { type: 'boolean', describe: "Also wipe the drives' own media; never your images" },
    yes,
  },
  examples: [
    ['scsi emu reset', 'Detach what was attached, and keep all data'],
    ['scsi emu reset emu:worm --blank --yes', 'Start again with an unwritten cartridge'],
  ],
  async run({ device, blank, yes }) {
    if (blank && !yes) {
      throw new UsageError("--blank is destructive: it wipes the emulated drives' own media", {
        hint: 'Nothing was changed. Add --yes to go ahead.',
      });
    }
    const result = await resetMachine({ device, blank });
    const sentences = [
      `Reset ${device === undefined ? 'the emulated machine' : result.reset[0]}.`,
      result.detached.length > 0 && `Detached ${result.detached.join(', ')}.`,
      blank ? 'Your own images are untouched.' : 'All data is kept.',
    ];
    return done(sentences.filter(Boolean).join(' '), result);
  },
});
