import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { addFault } from '../../../src/index.js';
import { bytes, hex, scratch, scsi } from '../../support/index.js';
import { Initiator, NONE, rw, startServer, TUR, target } from './initiator.js';

const ready = async (keys = {}) => Initiator.ready(await startServer(), keys);
const read = (initiator, lba, blocks) =>
  initiator.command(rw(0x28, lba, blocks), { read: blocks * 512 });
const fault = (words) => expect(scsi(`emu fault emu:disk ${words}`).stderr).toBe('');
const INQUIRY = bytes('12 00 00 00 24 00');
const REPORT_LUNS = bytes('a0 00 00 00 00 00 00 00 01 00 00 00');

describe('data', () => {
  test('a write comes as immediate, unsolicited and solicited data', async () => {
    const initiator = await ready({
      InitialR2T: 'No',
      MaxBurstLength: 16384,
      FirstBurstLength: 2048,
    });
    const out = randomBytes(40 * 512);
    const tag = initiator.start(rw(0x2a, 5, 40), {
      write: out.length,
      data: out.subarray(0, 512),
      final: false,
    });
    initiator.burst(tag, NONE, out, 512, 1536);
    const { pdus, status } = await initiator.finish(out);
    expect(pdus.slice(0, -1).map(({ word }) => [word(36), word(40), word(44)])).toEqual([
      [0, 2048, 16384],
      [1, 18432, 2048],
    ]);
    expect(status).toBe(0);
    expect((await read(initiator, 5, 40)).data.equals(out)).toBe(true);
  });

  test('a read is cut into segments and bursts, and the last carries the status', async () => {
    const initiator = await ready({ MaxRecvDataSegmentLength: 1024, MaxBurstLength: 1536 });
    const { pdus } = await read(initiator, 0, 5);
    expect(pdus.map(({ flags, word, data }) => [flags, word(36), word(40), data.length])).toEqual([
      [0x00, 0, 0, 1024],
      [0x80, 1, 1024, 512],
      [0x81, 2, 1536, 1024],
    ]);
  });

  test('a read waits for the write before it', async () => {
    const initiator = await ready();
    const out = randomBytes(512);
    initiator.start(rw(0x2a, 0, 1), { write: 512 });
    initiator.start(rw(0x28, 0, 1), { read: 512 });
    await initiator.finish(out);
    expect((await initiator.finish()).data).toEqual(out);
  });

  test('replies that wait for a slow reader keep their bytes, and hold up nobody', async () => {
    const server = await startServer();
    const keys = { MaxRecvDataSegmentLength: 262144 };
    const [slow, quick] = [
      await Initiator.ready(server, keys),
      await Initiator.ready(server, keys),
    ];
    const out = randomBytes(512 * 1024);
    await quick.command(rw(0x2a, 0, 1024), { out });
    slow.socket.pause();
    for (let count = 0; count < 40; count++) slow.start(rw(0x28, 0, 1024), { read: out.length });
    for (let count = 0; count < 5; count++) expect((await read(quick, 4096, 1024)).status).toBe(0);
    slow.socket.resume();
    for (let count = 0; count < 40; count++)
      expect((await slow.finish()).data.equals(out)).toBe(true);
  });

  test('residuals say how far the lengths differ, and only whole blocks are written', async () => {
    const initiator = await ready();
    const outcome = async (cdb, options) => {
      const { status, overflow, underflow, data } = await initiator.command(cdb, options);
      return [status, overflow, underflow, data.length];
    };
    expect(await outcome(INQUIRY, { read: 100 })).toEqual([0, 0, 64, 36]);
    expect(await outcome(rw(0x28, 0, 2), { read: 200 })).toEqual([0, 824, 0, 200]);
    expect(await outcome(rw(0x28, 0, 1), {})).toEqual([0, 512, 0, 0]);
    expect(await outcome(rw(0x28, 2 ** 21, 1), { read: 512 })).toEqual([2, 0, 512, 0]);
    expect(await outcome(rw(0x2a, 0, 1), { out: Buffer.alloc(1024, 1) })).toEqual([0, 0, 512, 0]);
    expect(await outcome(rw(0x2a, 2, 2), { out: Buffer.alloc(700, 2) })).toEqual([0, 324, 0, 0]);
    const { data } = await read(initiator, 0, 4);
    expect([0, 512, 1024, 1536].map((at) => data[at])).toEqual([1, 0, 2, 0]);
    expect((await initiator.command(rw(0x2a, 0, 1), { read: 512 })).sense).toBe('050e03');
  });

  test('a gap in the data fails the write, and changes nothing', async () => {
    const initiator = await ready();
    const tag = initiator.start(rw(0x2a, 0, 1), { write: 512 });
    const words = { 16: tag, 20: (await initiator.next()).word(20), 36: 1 };
    initiator.send({ op: 5, data: Buffer.alloc(512, 1), words });
    expect((await initiator.finish()).sense).toBe('0b4705');
    expect((await read(initiator, 0, 1)).data[0]).toBe(0);
  });

  test('a command outside the window is ignored, and an unknown PDU rejected', async () => {
    const initiator = await ready();
    const { word } = await initiator.ping();
    expect((word(32) - word(28)) >>> 0).toBe(127);
    for (const cmdSN of [word(28) - 1, word(32) + 1])
      initiator.send({ op: 1, words: { 24: cmdSN } });
    const next = await initiator.ask({ op: 0x50 });
    expect([next.op, next.response, next.word(24)]).toEqual([0x3f, 5, word(24) + 1]);
  });
});

describe('LUNs', () => {
  test('the changer and its drive share a target, whose other LUNs are absent', async () => {
    const initiator = await ready({ TargetName: target(5) });
    const type = async (lun) => (await initiator.command(INQUIRY, { lun, read: 36 })).data[0];
    expect([await type(0), await type(1), await type(0x4001), await type(2)]).toEqual([
      8, 7, 7, 0x7f,
    ]);
    expect((await initiator.command(TUR, { lun: 2 })).sense).toBe('052500');
  });

  test('the target reports LUNs for the 1988 drive', async () => {
    const { data } = await (await ready({ TargetName: target(2) })).command(REPORT_LUNS, {
      read: 256,
    });
    expect(hex(data)).toBe(hex(bytes('00000008 00000000 0000000000000000')));
  });

  test('a unit whose image is lost fails its commands, and says why', async () => {
    const server = await startServer();
    rmSync(scratch('machine', 'disk.img'));
    expect((await read(await Initiator.ready(server), 0, 1)).sense).toBe('044400');
    expect(server.notices).toEqual([expect.stringMatching(/^emu:disk fails: .*disk\.img/)]);
  });
});

describe('task management', () => {
  test('an aborted write is never answered, and its late data is dropped', async () => {
    const initiator = await ready();
    const tag = initiator.start(rw(0x2a, 0, 1), { write: 512 });
    const r2t = await initiator.next();
    const referenced = { 20: tag, 32: initiator.cmdSN - 1 };
    expect(await initiator.manage(1, referenced)).toBe(0);
    initiator.burst(tag, r2t.word(20), Buffer.alloc(512, 1), 0, 512);
    expect(await initiator.manage(1, referenced)).toBe(1);
    expect((await read(initiator, 0, 1)).data[0]).toBe(0);
  });

  test.each([5, 6])("reset %i ends others' commands, and tells them", async (request) => {
    const server = await startServer();
    const [a, b] = [await Initiator.ready(server), await Initiator.ready(server)];
    b.start(rw(0x2a, 0, 1), { write: 512 });
    await b.next();
    expect(await a.manage(request)).toBe(0);
    expect((await b.command(TUR)).sense).toBe('062900');
  });

  test('what cannot be done has its own answer, and a cold reset closes everyone', async () => {
    const server = await startServer();
    const [a, b] = [await Initiator.ready(server), await Initiator.ready(server)];
    expect([await a.manage(5, { 8: 3 << 16 }), await a.manage(3), await a.manage(8)]).toEqual([
      2, 5, 4,
    ]);
    expect(await a.manage(7)).toBe(0);
    await Promise.all([a.closed, b.closed]);
  });
});

describe('faults, added while it serves', () => {
  test('those of a unit, and parity, are senses', async () => {
    const initiator = await ready();
    fault('bad-block --lba 9');
    fault('parity --times 1 --opcode 0x2a');
    expect((await read(initiator, 8, 2)).sense).toBe('031100');
    expect((await initiator.command(rw(0x2a, 0, 1), { out: Buffer.alloc(512, 1) })).sense).toBe(
      '0b4700',
    );
    expect((await read(initiator, 0, 1)).data[0]).toBe(0);
  });

  test('a lost command stays until an abort is heeded', async () => {
    const initiator = await ready();
    fault('never-reselect --times 1');
    fault('ignore-abort --times 1');
    const lost = initiator.start(TUR);
    expect((await initiator.command(TUR)).tag).toBe(lost + 1);
    expect([
      await initiator.manage(1, { 20: lost }),
      await initiator.manage(1, { 20: lost }),
    ]).toEqual([255, 0]);
  });

  test('a slow seek is overtaken by a ping', async () => {
    const initiator = await ready();
    fault('slow-seek --times 1');
    initiator.start(TUR);
    expect((await initiator.ping()).op).toBe(0x20);
    expect((await initiator.finish()).status).toBe(0);
  });

  test('bus-free drops one connection, bus-reset all, and no-selection refuses a login', async () => {
    const server = await startServer();
    const [a, b, c] = await Promise.all([0, 1, 2].map(() => Initiator.ready(server)));
    fault('bus-free --times 1');
    await expect(a.command(TUR)).rejects.toThrow('closed');
    expect((await b.command(TUR)).status).toBe(0);
    fault('bus-reset --times 1');
    await expect(b.command(TUR)).rejects.toThrow('closed');
    await c.closed;
    fault('no-selection');
    expect((await new Initiator(server).login()).status).toBe(0x301);
  });
});

describe('a sanitize without IMMED', () => {
  const BLOCK_ERASE = bytes('48 02 00 00 00 00 00 00 00 00');

  test('has its status, good or bad, when it has ended', async () => {
    const initiator = await ready();
    await addFault('emu:disk', { kind: 'slow-erase', delayMs: 50 });
    await addFault('emu:disk', { kind: 'failing-sanitize', times: 1 });
    expect((await initiator.command(BLOCK_ERASE)).sense).toBe('033103');
    expect((await initiator.command(BLOCK_ERASE)).status).toBe(0);
    expect((await initiator.command(TUR)).status).toBe(0);
  });

  test('lets other commands by, and goes on when its command is aborted', async () => {
    const initiator = await ready();
    await addFault('emu:disk', { kind: 'slow-erase', delayMs: 600_000 });
    const tag = initiator.start(BLOCK_ERASE);
    expect(await initiator.command(TUR)).toMatchObject({ tag: tag + 1, sense: '02041b' });
    expect(await initiator.manage(1, { 20: tag })).toBe(0);
    expect((await initiator.command(TUR)).sense).toBe('02041b');
  });
});
