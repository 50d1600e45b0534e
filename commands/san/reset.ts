import { namedDevice } from '../../src/cli/options.js';
import { done } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { resetScopes } from '../../src/driver/transport.js';
import { resetUnit } from '../../src/tools/reset/index.js';

export default defineVerb({
  command: 'reset <device>',
  describe: 'Reset a unit, aborting its commands',
  positionals: { device: namedDevice },
  options: {
    scope: {
      type: 'string',
      choices: resetScopes,
      requiresArg: true,
      describe: 'How much to reset; else the unit alone',
    },
  },
  examples: [
    ['scsi reset emu:disk', 'Reset that unit and no other'],
    ['scsi reset emu:disk --scope bus', 'Reset every unit on its bus'],
  ],
  async run({ device, scope }, session) {
    const result = await resetUnit(device, { scope, trace: session.tracer.listenerFor(device) });
    return done(`${result.device}: the ${result.scope} was reset`, result);
  },
});
