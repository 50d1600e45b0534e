import type { VerbFamily } from '../../src/cli/verb.js';
import attach from './emu/attach.js';
import detach from './emu/detach.js';
import fault from './emu/fault.js';
import insert from './emu/insert.js';
import list from './emu/list.js';
import protect from './emu/protect.js';
import remove from './emu/remove.js';
import reset from './emu/reset.js';
import serve from './emu/serve.js';

export default {
  command: 'emu',
  describe: 'Manage the emulated machine',
  verbs: [list, attach, detach, insert, remove, protect, reset, fault, serve],
} satisfies VerbFamily;
