import { once } from 'node:events';
import { toJson } from '../../src/cli/json.js';
import { notice, writeOut } from '../../src/cli/output.js';
import { defineVerb } from '../../src/cli/verb.js';
import { ISCSI_PORT, serveEmulator } from '../../src/emulator/iscsi/server.js';
import { UsageError } from '../../src/protocol/errors.js';

export default defineVerb({
  command: 'serve',
  describe: 'Offer the emulated units over iSCSI, to any user of this computer',
  options: {
    port: {
      type: 'string',
      requiresArg: true,
      describe: `The TCP port on 127.0.0.1; 0 takes any that is free [default: ${ISCSI_PORT}]`,
    },
  },
  examples: [
    ['scsi emu serve', "Print each unit's URL, and serve until Ctrl-C"],
    ['scsi emu serve --port 0 --json', 'Take a free port, and tell a script which'],
  ],
  async run({ port }, session) {
    if (port !== undefined && !/^\d+$/.test(port)) {
      throw new UsageError(`--port must be a whole number from 0 to 65535, not ${port}`);
    }
    const stopped = once(session.stopSignal, 'abort');
    const server = await serveEmulator({ port: Number(port ?? ISCSI_PORT), onNotice: notice });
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
