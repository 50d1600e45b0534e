import type { VerbFamily } from '../../src/cli/verb.js';
import destroy from './tape/destroy.js';
import moves from './tape/moves.js';
import settings from './tape/settings.js';

export default {
  command: 'tape',
  describe: 'Work a tape drive',
  verbs: [...moves, ...destroy, ...settings],
} satisfies VerbFamily;
