import type { VerbFamily } from '../../src/cli/verb.js';
import copy from './tape/copy.js';
import destroy from './tape/destroy.js';
import moves from './tape/moves.js';
import settings from './tape/settings.js';

export default {
  command: 'tape',
  describe: 'Work a tape drive',
  verbs: [...moves, ...copy, ...destroy, ...settings],
} satisfies VerbFamily;
