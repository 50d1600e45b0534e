import { once } from 'node:events';
import { keepHeapSmall } from '../../../src/cli/heap.js';
import { toJson } from '../../../src/cli/json.js';
import { integerOption } from '../../../src/cli/options.js';
import { notice } from '../../../src/cli/output.js';
import { writeOut } from '../../../src/cli/stdout.js';
import { defineVerb } from '../../../src/cli/verb.js';
import { ISCSI_PORT, serveEmulator } from '../../../src/emulator/iscsi/server.js';

export default defineVerb({
  command: 'serve',
  describe: 'Offer the emulated units over iSCSI, to any user of this computer',
  options: {
    port: integerOption(
      'port',
      `The TCP port on 127.0.0.1, or 0 for any that is free; else ${ISCSI_PORT}`,
      0,
      0xffff,
    ),
  },
  examples: [
    ['scsi emu serve', "Print each unit's URL, and serve until Ctrl-C"],
    ['scsi emu serve --port 0 --json', 'Take a free port, and tell a script which'],
  ],
  async run({ port }, session) {
    keepHeapSmall();
    const stopped = once(session.stopSignal, 'abort');
    const server = await serveEmulator({ port: port ?? ISCSI_PORT, onNotice: notice });
    try {
      const { units } = server;
      const lines = units.map(({ device, url }) => `${device} ${url}\n`).join('');
      await writeOut(session.json ? `${toJson({ port: server.port, units })}\n` : lines);
      await stopped;
    } finally {
      await server.close();
    }
    return { json: {}, text: () => '', printed: true };
  },
});
