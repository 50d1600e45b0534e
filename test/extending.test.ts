import { describe, expect, expectTypeOf, test, vi } from 'vitest';
import * as api from '../src/index.js';
import { writeFields } from '../src/protocol/fields.js';
import { bytes, scratch } from './support/index.js';

const { handle, layoutDecoder, littleEndian, passOn, uint } = api;
const hex = (data) => Buffer.from(data).toString('hex');
const vendor = (fields = {}, rest = {}) =>
  api.defineCommand({ name: 'VENDOR', opcode: 0xc1, length: 16, effect: 'query', fields, ...rest });

describe('a declared reply', () => {
  const decode = layoutDecoder({
    on: api.bit(0, 7),
    'the model': api.text(1, 3),
    two: littleEndian(uint(4, 2)),
    three: littleEndian(uint(4, 3)),
    four: littleEndian(uint(4, 4)),
    eight: littleEndian(api.uint64(4)),
  });
  const reply = bytes('80 58 31 20 01 02 03 84 05 06 07 f8');

  test('is typed, and leaves out what did not arrive whole', () => {
    const head = { on: true, 'the model': 'X1', two: 0x0201, three: 0x030201 };
    expect(decode(reply)).toEqual({ ...head, four: 0x84030201, eight: 0xf807060584030201n });
    expect(decode(reply.subarray(0, 7))).toStrictEqual(head);
    expectTypeOf(decode(reply).eight).toEqualTypeOf<bigint | undefined>();
  });

  test('names what is wrong with a layout', () => {
    expect(() => littleEndian(api.bits(0, 3, 8))).toThrow('whole bytes');
    expect(() => api.text(-1, 4)).toThrow('no text of 4 bytes from byte -1');
    expect(() => layoutDecoder({ hours: 4 as never })).toThrow('"hours" in a layout');
    expect(() => decode('80' as never)).toThrow('must be a Buffer');
  });

  test('little-endian fields go into a CDB and into data', () => {
    const fields = { small: littleEndian(uint(2, 3)), big: littleEndian(api.uint64(5)) };
    const values = { small: 0x010203, big: 0xf102030405060708n };
    const { cdb } = vendor(fields)(values);
    expect(hex(cdb)).toBe('c10003020108070605040302f1000000');
    expect(vendor(fields).parse(cdb)).toEqual(values);
    const data = Buffer.alloc(14, 0xee);
    writeFields(data, fields, values, 'data');
    expect(hex(data)).toBe('eeee03020108070605040302f1ee');
  });
});

describe('overrides', () => {
  const openWith = (overrides, type = 'disk') => {
    const machine = api.createMachine();
    machine.attach('unit', { type, overrides } as api.UnitOptions);
    return machine.open('unit');
  };

  test('a vendor command locks out READ, and the rest of the disk works', async () => {
    let locked = false;
    const lock = vendor({ on: api.bit(1, 0) });
    await using disk = await openWith([
      handle(lock, ({ on }) => {
        locked = on;
      }),
      handle(api.read10, (_, context) => (locked ? api.refuse(7, 0x20, 2) : passOn(context))),
    ]);
    const read = () => disk.send(api.read10({ blocks: 1 }));
    await disk.send(lock({ on: true }));
    await disk.write(Buffer.alloc(512, 0x5a), 0);
    await expect(read()).rejects.toMatchObject({ sense: { key: 7, asc: 0x20, ascq: 2 } });
    await disk.send(lock({ on: false }));
    expect(hex(await read())).toBe('5a'.repeat(512));
    expect(JSON.stringify(await api.supportedCommands(disk))).toContain('"opcode":193');
  });

  test.each(['disk', 'mo', 'worm', 'cdrom', 'legacy-cdrom', 'changer'])(
    "a %s's own reply can be altered",
    async (type) => {
      const rename = handle(api.inquiry, (_, context) =>
        Buffer.from(passOn(context) as Uint8Array).fill('Z', 8, 16),
      );
      await using unit = await openWith([rename], type);
      expect(unit.inquiry.vendor).toBe('ZZZZZZZZ');
    },
  );

  test('passing on a command that the unit lacks is an invalid opcode', async () => {
    const command = vendor();
    await using disk = await openWith([handle(command, (_, context) => passOn(context))]);
    await expect(disk.send(command())).rejects.toMatchObject({ sense: { key: 5, asc: 0x20 } });
  });

  test.each([
    [async () => api.refuse(5, 0x24), 'cannot be async'],
    [() => ({ wants: 1, receive: async () => {} }), 'cannot be async'],
    [() => 'text', 'must return nothing, bytes'],
  ])('a bad handler is refused, and the unit goes on (%#)', async (answer, reason) => {
    const command = vendor({}, { dataOut: () => 1 });
    await using disk = await openWith([handle(command, answer as never)]);
    await expect(disk.send(command({}, bytes('01')))).rejects.toThrow(reason);
    expect(await disk.read(Buffer.alloc(512), 0)).toBe(512);
  });

  test('they must be handlers', () => {
    expect(() => openWith([() => {}])).toThrow('each made with handle()');
  });
});

describe("a user's transport", () => {
  const replies = {
    18: '00 00 05 02 1f 00 00 00 41 43 4d 45 20 20 20 20',
    37: '00 00 00 0f 00 00 02 00',
  };
  const disk = (onRead) => ({
    maxTransfer: 1024,
    close: vi.fn(),
    execute: async (request) =>
      request.cdb[0] === 0x28
        ? onRead(request)
        : {
            status: 0,
            count: Buffer.from(bytes(replies[request.cdb[0]] ?? '00')).copy(request.data),
          },
  });

  test('gets reads split and one at a time, is recorded, and is closed once', async () => {
    const seen: string[] = [];
    const transport = disk(async ({ cdb, data }) => {
      seen.push(hex(cdb));
      await new Promise(setImmediate);
      seen.push('done');
      return { status: 0, count: data.fill(7).length };
    });
    const record = scratch('own.rec');
    const device = await api.openTransport('mine', transport, { record });
    expect(await device.read(Buffer.alloc(1536), 0)).toBe(1536);
    await device.close();
    expect(seen).toEqual(['28000000000000000200', 'done', '28000000000200000100', 'done']);
    expect(transport.close).toHaveBeenCalledOnce();
    await using replay = await api.open(`replay:${record}`);
    expect(replay.inquiry.vendor).toBe('ACME');
  });

  const sense = bytes('70 00 03 00 00 00 00 0a 00 00 00 00 11 00 00 00 00 00');
  test.each([
    [() => undefined, 'EPROTO', 'must return { status, count }'],
    [() => ({ count: 0 }), 'EPROTO', 'status must be'],
    [() => ({ status: 0, count: 513 }), 'EPROTO', 'from 0 to 512, not 513'],
    [() => ({ status: 2, count: 0, sense: [0x70] }), 'EPROTO', 'sense must be'],
    [() => ({ status: 2, count: 0, sense }), 'EIO', '03/11/00'],
    [() => Promise.reject(new Error('unplugged')), 'EIO', 'mine failed: unplugged'],
    [() => Promise.reject(new api.TimeoutError('too slow')), 'ETIMEDOUT', 'too slow'],
  ])('a failure names its cause (%#)', async (onRead, code, reason) => {
    await using device = await api.openTransport('mine', disk(onRead));
    await expect(device.read(Buffer.alloc(512), 0)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(reason),
    });
  });

  test('is checked, and is closed if the unit fails to open', async () => {
    await expect(api.openTransport('mine', {} as never)).rejects.toThrow('needs an execute');
    const transport = { execute: () => 0 as never, close: vi.fn() };
    await expect(api.openTransport('mine', transport)).rejects.toThrow('bad outcome');
    expect(transport.close).toHaveBeenCalledOnce();
  });
});
