import type { VerbFamily } from '../src/cli/verb.js';
import fault from './emu/fault.js';

export default {
  command: 'emu',
  describe: 'Manage the emulated machine',
  verbs: [fault],
} satisfies VerbFamily;
