import { expect, test } from 'vitest';
import { open, serveEmulator } from '../../src/index.js';

test.each(['read', 'write'])('a block %s is not retried on a lost connection', async (verb) => {
  const server = await serveEmulator({ port: 0 });
  const events = [];
  const { url } = server.units.find((unit) => unit.device === 'emu:disk');
  await using device = await open(url, { trace: ({ type }) => events.push(type) });
  await device[verb](new Uint8Array(512), 0);
  await server.close();
  events.length = 0;
  await expect(device[verb](new Uint8Array(512), 0)).rejects.toMatchObject({
    name: 'TransportError',
    message: expect.stringContaining('the connection is lost'),
  });
  expect(events.filter((type) => type === 'command')).toHaveLength(1);
});
