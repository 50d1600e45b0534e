import { printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { driverMessages } from '../../src/tools/emulator/faults.js';

export default defineVerb({
  command: 'dmesg',
  describe: "Show the emulated driver's message buffer",
  options: { clear: { type: 'boolean', alias: 'c', describe: 'Empty it after showing it' } },
  examples: [
    ['scsi dmesg', 'See the timeouts, resets and bus errors so far'],
    ['scsi dmesg --clear', 'See them, and start afresh'],
  ],
  async run(args) {
    const messages = (await driverMessages({ clear: args.clear ?? false })).map(
      ({ time, text }) => ({ time: new Date(time).toISOString(), text }),
    );
    return {
      json: { messages },
      text: () => messages.map(({ time, text }) => `[${time}] ${printable(text)}`).join('\n'),
    };
  },
});
