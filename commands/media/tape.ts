import type { VerbFamily } from '../../src/cli/verb.js';
import copy from './tape/copy.js';
import destroy from './tape/destroy.js';
import moves from './tape/moves.js';
import settings from './tape/settings.js';
import status from './tape/status.js';

export default {
  command: 'tape',
  describe: 'Work a tape drive',
  verbs: [status, ...moves, ...copy, ...destroy, ...settings],
} satisfies VerbFamily;
