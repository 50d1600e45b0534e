import type { VerbFamily } from '../../src/cli/verb.js';
import exchange from './changer/exchange.js';
import inventory from './changer/inventory.js';
import load from './changer/load.js';
import move from './changer/move.js';
import status from './changer/status.js';
import steps from './changer/steps.js';
import unload from './changer/unload.js';

export default {
  command: 'changer',
  describe: 'Work an autochanger or tape library',
  verbs: [status, load, unload, move, exchange, inventory, ...steps],
} satisfies VerbFamily;
