import { closeSync, openSync, readSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratch, scsi } from '../../support/index.js';
import { serve } from '../../support/serve.js';
import { encode, Initiator, rw, startServer, TUR, target } from './initiator.js';

const MIB = 1 << 20;

test.each([
  ['the limit is 262144', (i) => i.send({ op: 0, data: Buffer.alloc(262145) })],
  ['more immediate data', (i) => i.start(rw(0x2a, 0, 1), { write: 512, data: Buffer.alloc(516) })],
  ['unsolicited data was not agreed', (i) => i.start(rw(0x2a, 0, 1), { write: 512, final: false })],
  [
    'overruns its burst',
    (i) => i.burst(i.start(rw(0x2a, 0, 1), { write: 512 }), 0, Buffer.alloc(1024), 0, 1024),
  ],
  [
    'was not asked for',
    (i) => i.burst(i.start(rw(0x2a, 0, 1), { write: 512 }), 7, Buffer.alloc(512), 0, 512),
  ],
  ['not key=value', (i) => i.request({ op: 4, data: 'nonsense\0' })],
  ['longer than 65536', (i) => i.request({ op: 4, data: Buffer.alloc(65537) })],
  ['stopped sending', (i) => i.socket.write(Buffer.alloc(20))],
  ['stopped sending', (i) => i.start(rw(0x2a, 0, 1), { write: 512 })],
  [
    'stopped reading',
    (i) => {
      i.socket.pause();
      for (let count = 0; count < 16; count++) i.start(rw(0x28, 0, 8192), { read: 4 * MIB });
    },
  ],
])('a connection is dropped, and an idle one is not: %s', async (reason, misbehave) => {
  const server = await startServer({ stallMs: 1000 });
  const [good, bad] = [await Initiator.ready(server), await Initiator.ready(server)];
  misbehave(bad);
  await vi.waitFor(() => expect(server.notices).toEqual([expect.stringContaining(reason)]), 30_000);
  bad.socket.resume();
  await bad.closed;
  expect((await good.command(TUR)).status).toBe(0);
});

test('strangers and the silent are dropped', async () => {
  const server = await startServer({ stallMs: 1000 });
  const [web, silent] = [new Initiator(server), new Initiator(server)];
  web.socket.write('GET / HTTP/1.1\r\nHost: localhost\r\nAccept: text/html\r\n\r\n');
  await Promise.all([web.closed, silent.closed]);
  expect(server.notices.join()).toMatch(/the limit is 8192.*did not log in in time/);
});

test('silent connections make way for one that logs in', async () => {
  const server = await startServer();
  const crowd = Array.from({ length: 64 }, () => new Initiator(server));
  await Promise.all(crowd.map((one) => one.connected()));
  expect((await new Initiator(server).login()).status).toBe(0);
  await Promise.race(crowd.map((one) => one.closed));
});

test('large writes are answered BUSY while too many are in transit', async () => {
  const server = await startServer();
  const all = await Promise.all([0, 1, 2, 3].map(() => Initiator.ready(server)));
  const begin = async (one) => {
    one.start(rw(0x2a, 0, 16384), { write: 8 * MIB });
    const { op, header } = await one.next();
    return op === 0x31 ? 'R2T' : header[3];
  };
  const answers: unknown[] = [];
  for (const one of all) answers.push(await begin(one));
  expect(answers).toEqual(['R2T', 'R2T', 'R2T', 8]);
  await all[0].logout();
  expect(await begin(all[3])).toBe('R2T');
});

test('no run of PDUs harms a session with another target, or trips the server', async () => {
  const server = await startServer();
  const bystander = await Initiator.ready(server);
  const word = fc.oneof(fc.constantFrom(0, 1, 512, 0xffffffff), fc.nat());
  const pdu = fc.record({
    op: fc.integer({ min: 0x40, max: 0x47 }),
    flags: fc.nat(0xff),
    words: fc.record({ 16: fc.nat(3), 20: word, 32: word, 36: word, 40: word }),
    data: fc.oneof(fc.constant([]), fc.uint8Array()),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(pdu, { size: 'medium' }), async (pdus) => {
      const wild = await Initiator.ready(server, { TargetName: target(3), InitialR2T: 'No' });
      wild.socket.end(Buffer.concat(pdus.map((one) => encode(one))));
      await wild.closed;
      expect((await bystander.command(TUR)).status).toBe(0);
    }),
  );
  expect(server.notices.join('\n')).not.toMatch(/failed|undefined|out of range|bounds/);
});

test('the command prints a line a unit, and refuses a port that it cannot have', async () => {
  const server = await serve();
  onTestFinished(() => server.stop());
  const lines = server.stdout.trimEnd().split('\n');
  expect(lines).toHaveLength(7);
  expect(lines[0]).toBe(`emu:disk iscsi://127.0.0.1:${server.port}/${target(0)}/0`);
  expect(lines[6]).toBe(`emu:changer-drive iscsi://127.0.0.1:${server.port}/${target(5)}/1`);
  expect(scsi(`emu serve --json --port ${server.port}`).json.error.code).toBe('EADDRINUSE');
  for (const port of ['65536', 'x']) expect(scsi(`emu serve --port ${port}`).status).toBe(1);
});

test('SIGTERM amid writes leaves each acknowledged one in the image', async () => {
  const server = await serve();
  onTestFinished(() => server.stop());
  const initiator = await Initiator.ready(server);
  const block = (lba) => Buffer.alloc(512, `block ${lba} `);
  const write = (lba) => initiator.start(rw(0x2a, lba, 1), { write: 512, data: block(lba) });
  for (let lba = 0; lba < 16; lba++) write(lba);
  let acknowledged = 0;
  let stopped: unknown;
  const writing = async () => {
    while ((await initiator.finish()).status === 0) {
      write(16 + acknowledged++);
      if (acknowledged === 200) stopped = server.stop();
    }
  };
  await expect(writing()).rejects.toThrow('closed');
  expect(await stopped).toBe(0);
  const expected = Buffer.concat(Array.from({ length: acknowledged }, (_, lba) => block(lba)));
  const image = Buffer.alloc(expected.length);
  const fd = openSync(scratch('machine', 'disk.img'), 'r');
  readSync(fd, image);
  closeSync(fd);
  expect(image.equals(expected)).toBe(true);
});
