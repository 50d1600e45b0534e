import type { VerbFamily } from '../../src/cli/verb.js';
import capacity from './decode/capacity.js';
import cdb from './decode/cdb.js';
import density from './decode/density.js';
import enclosure from './decode/enclosure.js';
import inquiry from './decode/inquiry.js';
import logs from './decode/logs.js';
import modes from './decode/modes.js';
import sense from './decode/sense.js';
import smart from './decode/smart.js';
import vpd from './decode/vpd.js';
import zones from './decode/zones.js';

export default {
  command: 'decode',
  describe: 'Explain saved bytes or kernel log lines, with no device',
  verbs: [sense, cdb, inquiry, vpd, logs, modes, capacity, zones, density, smart, enclosure],
} satisfies VerbFamily;
