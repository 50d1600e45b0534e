import { defineVerb } from '../../../src/cli/verb.js';
import { decodeSmart } from '../../../src/tools/health/ata/saved.js';
import { exitStatuses, healthText } from '../../test/health-text.js';
import { options, positionals, takeBytes } from './input.js';

export default defineVerb({
  command: 'smart [input..]',
  describe: "Judge an ATA disk's saved SMART data, as health does",
  positionals,
  options,
  examples: [['scsi decode smart disk.hex', 'IDENTIFY DEVICE, SMART data and thresholds']],
  async run(args) {
    const found = decodeSmart(await takeBytes(args));
    const text = (): string => healthText('saved SMART data', found);
    return { json: found, text, exitStatus: exitStatuses[found.verdict] };
  },
});
