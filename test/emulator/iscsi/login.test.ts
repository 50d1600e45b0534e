import { expect, test } from 'vitest';
import { open, SIOC_CMD_MODE } from '../../../src/index.js';
import { scsi } from '../../support/index.js';
import { Initiator, keysText, NONE, pairsOf, rw, startServer, TUR, target } from './initiator.js';

test('each key is negotiated by its own rule', async () => {
  const reply = await new Initiator(await startServer()).login({
    HeaderDigest: 'MD5,CRC32C,None',
    DataDigest: 'MD5',
    MaxConnections: 8,
    InitialR2T: 'No',
    ImmediateData: 'Maybe',
    MaxRecvDataSegmentLength: 512,
    MaxBurstLength: '0x1000',
    FirstBurstLength: 16777215,
    DefaultTime2Wait: 2,
    DefaultTime2Retain: 20,
    MaxOutstandingR2T: 0,
    DataPDUInOrder: 'No',
    ErrorRecoveryLevel: 2,
    OFMarker: 'Yes',
    'X-colour': 'red',
  });
  expect(reply).toMatchObject({ op: 0x23, flags: 0x87, status: 0, tsih: 1 });
  expect(reply.answers).toEqual({
    TargetPortalGroupTag: '1',
    HeaderDigest: 'CRC32C',
    DataDigest: 'Reject',
    MaxConnections: '1',
    InitialR2T: 'No',
    ImmediateData: 'Reject',
    MaxRecvDataSegmentLength: '262144',
    MaxBurstLength: '4096',
    FirstBurstLength: '4096',
    DefaultTime2Wait: '2',
    DefaultTime2Retain: '0',
    MaxOutstandingR2T: 'Reject',
    DataPDUInOrder: 'Yes',
    ErrorRecoveryLevel: '0',
    OFMarker: 'No',
    'X-colour': 'NotUnderstood',
  });
});

test('a login may pass through the security stage, and split a key between PDUs', async () => {
  const initiator = new Initiator(await startServer());
  const security = await initiator.login({ AuthMethod: 'CHAP,None' }, { flags: 0x81 });
  expect(security).toMatchObject({ flags: 0x81, tsih: 0, answers: { AuthMethod: 'None' } });
  expect((await initiator.ask({ op: 0x43, flags: 0x44, data: 'MaxBurstLe' })).flags).toBe(0x04);
  const last = await initiator.ask({ op: 0x43, flags: 0x87, data: 'ngth=512\0' });
  expect(pairsOf(last.data)).toEqual(['MaxBurstLength=512']);
  expect((await initiator.command(TUR)).sense).toBe('062900');
});

test.each([
  ['an unknown target', { TargetName: target(6) }, {}, 0x203],
  ['no target', { TargetName: undefined }, {}, 0x207],
  ['no initiator', { InitiatorName: undefined }, {}, 0x207],
  ['an overlong name', { InitiatorName: 'a'.repeat(224) }, {}, 0x200],
  ['CHAP alone', { AuthMethod: 'CHAP' }, { flags: 0x81 }, 0x201],
  ['an unknown type', { SessionType: 'Other' }, {}, 0x209],
  ['a session that is gone', {}, { tsih: 9 }, 0x20a],
  ['a step backwards', {}, { flags: 0x84 }, 0x200],
])('a login with %s is refused and closed', async (_, keys, options, status) => {
  const initiator = new Initiator(await startServer());
  expect((await initiator.login(keys, options)).status).toBe(status);
  await initiator.closed;
});

test('discovery lists every target, in pieces if need be, and takes no command', async () => {
  const server = await startServer();
  const initiator = new Initiator(server);
  await initiator.login({
    SessionType: 'Discovery',
    TargetName: undefined,
    MaxRecvDataSegmentLength: 512,
  });
  const data = keysText({ SendTargets: 'All', 'X-one': 1, 'X-two': 2 });
  const first = await initiator.ask({ op: 4, data, words: { 20: NONE } });
  expect([first.flags, first.data.length]).toEqual([0x40, 512]);
  const rest = await initiator.ask({ op: 4, words: { 16: first.tag, 20: first.word(20) } });
  expect([rest.flags, rest.word(20)]).toEqual([0x80, NONE]);
  expect(pairsOf(Buffer.concat([first.data, rest.data])).slice(0, -2)).toEqual(
    [0, 1, 2, 3, 4, 5].flatMap((id) => [
      `TargetName=${target(id)}`,
      `TargetAddress=127.0.0.1:${server.port},1`,
    ]),
  );
  expect(await initiator.ask({ op: 1, cdb: TUR })).toMatchObject({ op: 0x3f, response: 4 });
});

test('digests guard both directions, and a wrong one ends the connection', async () => {
  const server = await startServer();
  const initiator = await Initiator.ready(server, { HeaderDigest: 'CRC32C', DataDigest: 'CRC32C' });
  expect(initiator.digests).toEqual({ header: true, data: true });
  expect(String((await initiator.ping('seven b')).data)).toBe('seven b');
  const out = Buffer.alloc(1024, 7);
  await initiator.command(rw(0x2a, 0, 2), { out });
  expect((await initiator.command(rw(0x28, 0, 2), { read: 1024 })).data).toEqual(out);
  initiator.socket.write(Buffer.alloc(52));
  await initiator.closed;
  expect(server.notices).toEqual([expect.stringContaining('a header digest is wrong')]);
});

test('a second login of the same port replaces the first, and ends its RESERVE', async () => {
  const server = await startServer();
  const [first, other] = [await Initiator.ready(server), await Initiator.ready(server)];
  expect((await first.command(Buffer.of(0x16))).status).toBe(0);
  expect((await other.command(rw(0x28, 0, 1), { read: 512 })).status).toBe(0x18);
  const again = Object.assign(new Initiator(server), { isid: first.isid });
  expect((await again.login()).status).toBe(0);
  await first.closed;
  expect(server.notices[0]).toMatch(/^dropped iqn.2026-01.invalid.test:a,i,0x[\da-f]{12}: /);
  expect((await other.command(rw(0x28, 0, 1), { read: 512 })).status).toBe(0);
});

test('a unit counts as open from the first login to the last logout', async () => {
  const server = await startServer();
  const eject = () => scsi('eject emu:mo').status;
  const keys = { TargetName: target(3) };
  const [a, b] = [await Initiator.ready(server, keys), await Initiator.ready(server, keys)];
  expect(await a.logout()).toMatchObject({ op: 0x26, response: 0 });
  expect(eject()).toBe(66);
  await b.logout();
  expect(eject()).toBe(0);
});

test('a target with a unit in command mode is unavailable until that ends', async () => {
  const server = await startServer();
  const drive = await open('emu:changer-drive');
  await drive.ioctl(SIOC_CMD_MODE, 1);
  expect((await new Initiator(server).login({ TargetName: target(5) })).status).toBe(0x301);
  await drive.close();
  expect(scsi('raw emu:changer 07 00 00 00 00 00 --yes').status).toBe(0);
  expect((await new Initiator(server).login({ TargetName: target(5) })).status).toBe(0);
});
