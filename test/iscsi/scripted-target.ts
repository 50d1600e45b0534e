// A target that says what a test tells it to. It uses none of the product's code.
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { openIscsi } from '../../src/iscsi/transport.js';

export const NONE = 0xffffffff;

export const text = (keys) =>
  Buffer.from(
    Object.entries(keys)
      .map(([key, value]) => `${key}=${value}\0`)
      .join(''),
  );

/** `words` and `bytes` are by their offset in the header. */
export function frame({
  op,
  flags = 0x80,
  tag = NONE,
  words = {},
  bytes = {},
  data = Buffer.alloc(0),
}: Fields) {
  const header = Buffer.alloc(48);
  header.set([op, flags]);
  header.writeUIntBE(data.length, 5, 3);
  header.writeUInt32BE(tag, 16);
  for (const [at, value] of Object.entries(words)) header.writeUInt32BE(value, Number(at));
  for (const [at, value] of Object.entries(bytes)) header[Number(at)] = value;
  return Buffer.concat([header, data, Buffer.alloc(-data.length & 3)]);
}

interface Fields {
  op: number;
  flags?: number;
  tag?: number;
  words?: Record<number, number>;
  bytes?: Record<number, number>;
  data?: Buffer;
}

/** `script` hears each PDU first. If it returns false, logins and logouts get the usual answer. */
export async function scriptedTarget(script, { keys = {}, window = 32 } = {}) {
  const heard = [];
  const sockets = [];
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.push(socket);
    let input = Buffer.alloc(0);
    const send = (fields) =>
      socket.write(frame({ ...fields, words: { 28: 1, 32: window, ...fields.words } }));
    socket.on('error', () => {});
    socket.on('data', (chunk: Buffer) => {
      input = Buffer.concat([input, chunk]);
      while (input.length >= 48) {
        const start = 48 + 4 * input[4];
        const end = start + input.readUIntBE(5, 3);
        if (input.length < end + (-end & 3)) return;
        const header = input.subarray(0, start);
        const [op, flags, tag] = [header[0] & 0x3f, header[1], header.readUInt32BE(16)];
        const pdu = { op, flags, tag, header, data: input.subarray(start, end) };
        input = input.subarray(end + (-end & 3));
        heard.push(pdu);
        if (script(pdu, (fields) => send({ tag, ...fields }), socket)) continue;
        if (op === 3)
          send({
            op: 0x23,
            flags,
            tag,
            data: text(flags === 0x81 ? { AuthMethod: 'None' } : keys),
          });
        if (op === 6) send({ op: 0x26, tag });
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const portal = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const url = `iscsi://${portal}/iqn.2001-04.com.example:scripted/1`;
  return {
    portal,
    url,
    sockets,
    heard: (op) => heard.filter((pdu) => pdu.op === op),
    async connect() {
      const transport = await openIscsi(url);
      onTestFinished(() => transport.close());
      return transport;
    },
  };
}

export const request = (direction, length = 0, more = {}) => ({
  cdb: Uint8Array.of(0xc0, 0, 0, 0, 0, 0),
  direction,
  data: Buffer.alloc(length),
  effect: 'destructive' as const,
  timeoutMs: 20_000,
  disconnect: true,
  ...more,
});
