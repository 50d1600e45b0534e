import { afterEach, describe, expect, test, vi } from 'vitest';
import { open, SIOC_CMD_MODE, serveEmulator } from '../../src/index.js';
import { cdb, pattern, setCommand } from '../contract/rig.js';
import { frame, NONE, request, scriptedTarget } from './scripted-target.js';

const onCommand = (answer) => (pdu, send, socket) => pdu.op === 1 && answer(send, socket, pdu);
const GOOD = { op: 0x21 };
const lost = (why) => ({ name: 'TransportError', message: expect.stringMatching(why) });
const fakeTimers = () =>
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
async function until(done) {
  while (!done()) await new Promise(setImmediate);
}

afterEach(() => vi.useRealTimers());

describe('data out', () => {
  test.each([
    [
      'Yes',
      'No',
      [
        [1, 0x21, 512],
        [5, 0x80, 512],
      ],
    ],
    ['Yes', 'Yes', [[1, 0xa1, 512]]],
    [
      'No',
      'No',
      [
        [1, 0x21, 0],
        [5, 0, 512],
        [5, 0x80, 512],
      ],
    ],
    ['No', 'Yes', [[1, 0xa1, 0]]],
  ])('with ImmediateData=%s and InitialR2T=%s', async (ImmediateData, InitialR2T, unasked) => {
    const keys = {
      ImmediateData,
      InitialR2T,
      MaxRecvDataSegmentLength: 512,
      FirstBurstLength: 1024,
    };
    const pdus = [];
    const target = await scriptedTarget(
      (pdu, send) => {
        if (pdu.op !== 1 && pdu.op !== 5) return false;
        pdus.push(pdu);
        const have = pdus.reduce((sum, { data }) => sum + data.length, 0);
        if (have === 3001) send(GOOD);
        else if (pdu.flags & 0x80)
          send({ op: 0x31, words: { 20: 7, 40: have, 44: Math.min(1024, 3001 - have) } });
        return true;
      },
      { keys },
    );
    const data = Buffer.from(pattern(3004, 1).subarray(0, 3001));
    expect(await (await target.connect()).execute(request('out', 0, { data }))).toMatchObject({
      status: 0,
      count: 3001,
    });
    const solicited = pdus.findIndex(({ op, header }) => op === 5 && header.readUInt32BE(20) === 7);
    expect(pdus.slice(0, solicited).map(({ op, flags, data }) => [op, flags, data.length])).toEqual(
      unasked,
    );
    expect(Buffer.concat(pdus.map(({ data }) => data))).toEqual(data);
  });

  test('GOOD counts no more than was sent', async () => {
    const target = await scriptedTarget(onCommand((send) => send(GOOD)));
    expect((await (await target.connect()).execute(request('out', 65536))).count).toBe(8192);
  });

  test('GOOD is not believed of a command that wanted more data', async () => {
    const target = await scriptedTarget(
      onCommand((send) => send({ ...GOOD, flags: 0x84, words: { 44: 512 } })),
    );
    await expect((await target.connect()).execute(request('out', 512))).rejects.toThrow(
      'needed 512 more bytes',
    );
  });
});

test('GOOD counts no more than came in', async () => {
  const target = await scriptedTarget(
    onCommand((send) => send({ op: 0x25, flags: 0x81, data: Buffer.alloc(100) })),
  );
  expect((await (await target.connect()).execute(request('in', 512))).count).toBe(100);
});

test('a long CDB goes on in an additional header', async () => {
  const target = await scriptedTarget(onCommand((send) => send(GOOD)));
  const long = Uint8Array.from({ length: 18 }, (_, index) => index + 1);
  await (await target.connect()).execute(request('none', 0, { cdb: long }));
  expect(target.heard(1)[0].header.toString('hex', 32)).toBe(
    '0102030405060708090a0b0c0d0e0f100003010011120000',
  );
});

test('commands keep within the window, and may be answered in any order', async () => {
  const answers = [];
  const target = await scriptedTarget(
    onCommand((send) => answers.push(send)),
    { window: 2 },
  );
  const transport = await target.connect();
  const requests = [1, 2, 3].map(() => request('in', 4));
  const all = Promise.all(requests.map((each) => transport.execute(each)));
  const answer = (index, window) =>
    answers[index]({
      op: 0x25,
      flags: 0x81,
      words: { 32: window },
      data: Buffer.alloc(4, index + 1),
    });
  await until(() => answers.length >= 2);
  // Its answer comes after whatever else was sent.
  answers[0]({ op: 0x20, tag: NONE, words: { 20: 9 } });
  await until(() => target.heard(0).length === 1);
  expect(answers).toHaveLength(2);
  answer(1, 3);
  await until(() => answers.length === 3);
  answer(2, 3);
  answer(0, 3);
  await all;
  expect(requests.map(({ data }) => data[0])).toEqual([1, 2, 3]);
  expect(target.heard(1).map(({ header }) => header.readUInt32BE(24))).toEqual([1, 2, 3]);
  expect(target.heard(0)[0].header.toString('hex', 16, 24)).toBe('ffffffff00000009');
});

test.each([
  ['in', { op: 0x25, data: Buffer.alloc(516) }, 'more than the 512 bytes'],
  ['in', { op: 0x25, words: { 40: 4 }, data: Buffer.alloc(4) }, 'data out of order'],
  ['in', { op: 0x25, words: { 36: 1 }, data: Buffer.alloc(4) }, 'data out of order'],
  ['in', { op: 0x25, bytes: { 5: 0xff } }, 'the limit is 1048576'],
  ['in', { op: 0x31, words: { 44: 512 } }, 'a command that sends none'],
  ['out', { op: 0x25, data: Buffer.alloc(4, 1) }, 'a command that reads none'],
  ['out', { op: 0x31, words: { 40: 512, 44: 1 } }, 'asked for 1 bytes at 512, of 512'],
  ['out', { op: 0x31, words: { 44: 512 } }, 'asked for data out of order'],
  ['in', { op: 0x21, bytes: { 3: 2 }, data: Buffer.of(0, 18, 0x70) }, 'sense data overruns'],
  ['in', { op: 0x21, bytes: { 2: 1 } }, 'iSCSI response 1'],
  ['in', { op: 0x26 }, 'opcode 0x26 that answers nothing'],
  ['in', { op: 0x3f, bytes: { 2: 9 } }, 'rejected a PDU, with reason 0x09'],
  ['in', { op: 0x32, bytes: { 36: 2 } }, 'drops the connection'],
])('a bad answer fails its command (%#)', async (direction, answer, why) => {
  const target = await scriptedTarget(onCommand((send) => send(answer)));
  const sent = request(direction, 512);
  await expect((await target.connect()).execute(sent)).rejects.toMatchObject(
    lost(`${why}.*may or may not have run`),
  );
  expect(sent.data).toEqual(Buffer.alloc(512));
});

test('a request to log out is met once the command in flight has its answer', async () => {
  const target = await scriptedTarget(
    onCommand((send) => send({ op: 0x32, tag: NONE, bytes: { 36: 1 } }) && send(GOOD)),
  );
  const transport = await target.connect();
  expect((await transport.execute(request('none'))).status).toBe(0);
  await expect(transport.execute(request('none'))).rejects.toMatchObject(
    lost('asked for a logout.*no command was in flight'),
  );
  expect([target.heard(1).length, target.heard(6).length]).toEqual([1, 1]);
});

test('a LUN is absent if INQUIRY is refused with 05/25/00, as by the target of Linux', async () => {
  const data = Buffer.from('0012700005000000000a00000000250000000000', 'hex');
  const target = await scriptedTarget(
    onCommand((send) => send({ ...GOOD, bytes: { 3: 2 }, data })),
  );
  await expect(open(target.url)).rejects.toMatchObject({
    code: 'ENXIO',
    message: expect.stringContaining('there is no unit at'),
  });
});

const rejection = (reason, data) => ({ op: 0x3f, tag: NONE, bytes: { 2: reason }, data });

test('a command that crosses a request to log out fails alone, and is known not to have run', async () => {
  const answers = [];
  const target = await scriptedTarget(
    onCommand((send, _, { header }) => {
      if (answers.push(send) < 2) return;
      send({ op: 0x32, tag: NONE, bytes: { 36: 1 } });
      send(rejection(0x0c, header));
      answers[0](GOOD);
    }),
  );
  const transport = await target.connect();
  const [first, second] = [1, 2].map(() => transport.execute(request('none')));
  await expect(second).rejects.toMatchObject(lost('asked for a logout, and did not run'));
  expect((await first).status).toBe(0);
  await until(() => target.heard(6).length === 1);
});

test('a ping that the target has no room for does not end the session', async () => {
  let answer = (_) => {};
  const target = await scriptedTarget(({ op, header }, send) => {
    if (op === 1) answer = send;
    if (op === 1) send({ op: 0x20, tag: NONE, words: { 20: 9 } });
    if (op === 0) send(rejection(0x06, header));
    if (op === 0) answer(GOOD);
  });
  expect((await (await target.connect()).execute(request('none'))).status).toBe(0);
});

describe('a lost connection', () => {
  test('leaves the fate unknown, and nothing is sent again', async () => {
    const target = await scriptedTarget(onCommand((_, socket) => socket.destroy()));
    const transport = await target.connect();
    for (const _ of [1, 2])
      await expect(transport.execute(request('out', 512))).rejects.toMatchObject(
        lost('may or may not have run'),
      );
    expect([target.sockets.length, target.heard(1).length]).toEqual([1, 1]);
  });

  test('is not mended behind the back of a stored CDB', async () => {
    const first = await serveEmulator({ port: 0 });
    await using device = await open(first.units.find((unit) => unit.device === 'emu:disk').url);
    await device.ioctl(SIOC_CMD_MODE, 1);
    await setCommand(device, cdb.writeBlock(5));
    await first.close();
    const second = await serveEmulator({ port: first.port });
    for (const _ of [1, 2])
      await expect(device.write(pattern(512, 9))).rejects.toMatchObject(lost('connection is lost'));
    await second.close();
    await using disk = await open('emu:disk');
    const block = Buffer.alloc(512, 1);
    await disk.read(block, 5 * 512);
    expect(block).toEqual(Buffer.alloc(512));
  });

  test('is found by pings, long before the timeout', async () => {
    fakeTimers();
    const target = await scriptedTarget(() => false);
    const sent = (await target.connect()).execute(request('none', 0, { timeoutMs: 3_600_000 }));
    vi.advanceTimersByTime(50_000);
    await expect(sent).rejects.toMatchObject(lost('does not answer pings'));
  });

  test('is not assumed while pings are answered', async () => {
    fakeTimers();
    let finish: () => void;
    const target = await scriptedTarget(({ op }, send) => {
      if (op === 1) finish = () => send(GOOD);
      // Pinging back shows when the answer has been read.
      if (op === 0 && target.heard(0).length % 2 === 1) send({ op: 0x20, words: { 20: 1 } });
    });
    const sent = (await target.connect()).execute(request('none', 0, { timeoutMs: 3_600_000 }));
    for (let pings = 1; pings <= 5; pings++) {
      vi.advanceTimersByTime(20_000);
      await until(() => target.heard(0).length === 2 * pings);
    }
    finish();
    expect((await sent).status).toBe(0);
  });
});

describe('a timeout', () => {
  const soon = () => request('in', 512, { timeoutMs: 20 });

  test('aborts the command, whose late data is dropped, and the session goes on', async () => {
    const target = await scriptedTarget(({ op, header }, send) => {
      if (op === 1 && target.heard(1).length === 2) send(GOOD);
      if (op !== 2) return;
      send({ op: 0x22 });
      send({ op: 0x25, flags: 0x81, tag: header.readUInt32BE(20), data: Buffer.alloc(512, 1) });
    });
    const transport = await target.connect();
    const sent = soon();
    await expect(transport.execute(sent)).rejects.toMatchObject({
      code: 'ETIMEDOUT',
      message: expect.stringContaining('was aborted'),
    });
    expect((await transport.execute(request('none'))).status).toBe(0);
    expect(sent.data).toEqual(Buffer.alloc(512));
    const [abort] = target.heard(2);
    expect([abort.flags, abort.header.readUInt32BE(20), abort.header.readUInt32BE(32)]).toEqual([
      0x81,
      target.heard(1)[0].tag,
      1,
    ]);
  });

  test('of several commands sends one abort at a time', async () => {
    let aborting = false;
    const target = await scriptedTarget(({ op, header }, send) => {
      if (op !== 2) return;
      if (aborting) return send(rejection(0x06, header));
      aborting = true;
      setTimeout(() => {
        aborting = false;
        send({ op: 0x22 });
      }, 5);
    });
    const transport = await target.connect();
    await Promise.all(
      [1, 2, 3].map(() => expect(transport.execute(soon())).rejects.toThrow('was aborted')),
    );
    expect(target.heard(2).map(({ header }) => header.readUInt32BE(32))).toEqual([1, 2, 3]);
  });

  test('ends the session if the abort is refused', async () => {
    const target = await scriptedTarget(
      ({ op }, send) => op === 2 && send({ op: 0x22, bytes: { 2: 255 } }),
    );
    await expect((await target.connect()).execute(soon())).rejects.toMatchObject({
      code: 'ETIMEDOUT',
      message: expect.stringContaining('did not abort'),
    });
  });

  test('ends the session if the target stops in the middle of the data', async () => {
    fakeTimers();
    const target = await scriptedTarget(
      onCommand((_, socket, { tag }) =>
        socket.write(frame({ op: 0x25, tag, data: Buffer.alloc(65536, 1) }).subarray(0, 100)),
      ),
    );
    const sent = request('in', 65536, { timeoutMs: 20 });
    const done = (await target.connect()).execute(sent);
    await until(() => sent.data[0] === 1);
    vi.advanceTimersByTime(3020);
    await expect(done).rejects.toThrow('did not abort');
  });

  test('of a command that the window kept back says that it was not sent', async () => {
    const target = await scriptedTarget(() => false, { window: 0 });
    await expect((await target.connect()).execute(soon())).rejects.toThrow('so it was not sent');
    expect(target.heard(1)).toEqual([]);
  });
});

test('a reset reaches as far as it was told to, and reports a refusal', async () => {
  const responses = [0, 5, 255];
  const target = await scriptedTarget(
    ({ op }, send) => op === 2 && send({ op: 0x22, bytes: { 2: responses.shift() } }),
  );
  const transport = await target.connect();
  await transport.reset('unit');
  await expect(transport.reset('target')).rejects.toMatchObject({ code: 'ENOTSUP' });
  await expect(transport.reset('unit')).rejects.toThrow('refused a unit reset');
  await expect(transport.reset('host')).rejects.toThrow('no host to reset');
  expect(target.heard(2).map(({ flags, header }) => [flags, header[9]])).toEqual([
    [0x85, 1],
    [0x86, 0],
    [0x85, 1],
  ]);
});
