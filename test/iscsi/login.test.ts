import { expect, test, vi } from 'vitest';
import { discoverTargets } from '../../src/iscsi/discovery.js';
import { parseIscsiPortal } from '../../src/iscsi/url.js';
import { scriptedTarget, text } from './scripted-target.js';

const onLogin = (answer) => (pdu, send) =>
  pdu.op === 3 && send({ op: 0x23, flags: 0, ...answer(pdu) });
const redirect = (TargetAddress) => ({ bytes: { 36: 1, 37: 1 }, data: text({ TargetAddress }) });
const failure = (code, why) => ({ code, message: expect.stringContaining(why) });
const discover = ({ portal }) => discoverTargets(parseIscsiPortal(`iscsi://${portal}`));

test('a redirect is followed', async () => {
  const there = await scriptedTarget(() => false);
  const here = await scriptedTarget(onLogin(() => redirect(`${there.portal},1`)));
  await here.connect();
  expect(there.heard(3)[0].data).toEqual(here.heard(3)[0].data);
});

test('redirects in a circle end', async () => {
  const target = await scriptedTarget(onLogin(() => redirect(target.portal)));
  await expect(target.connect()).rejects.toMatchObject(
    failure('EBADMSG', 'redirected more than 8 times'),
  );
  expect(target.sockets).toHaveLength(9);
});

test.each([
  [{ bytes: { 36: 2, 37: 1 } }, 'EACCES', 'authentication failed (status 0x0201)'],
  [{ bytes: { 36: 2, 37: 3 } }, 'EACCES', 'no such target'],
  [{ data: text({ AuthMethod: 'CHAP' }) }, 'EACCES', 'none of the ways to authenticate'],
  [redirect(''), 'EBADMSG', 'no valid address'],
  [{}, 'EBADMSG', 'did not end in 32 rounds'],
  [{ flags: 0x40, data: Buffer.alloc(8192, 'a') }, 'EBADMSG', 'longer than 65536 bytes'],
  [{ data: Buffer.alloc(8196) }, 'EBADMSG', 'the limit is 8192'],
  [{ flags: 0x83 }, 'EBADMSG', 'stages are out of order'],
  [{ op: 0x21 }, 'EBADMSG', 'did not answer with an iSCSI login response'],
])('a login fails with its cause (%#)', async (answer, code, why) => {
  const target = await scriptedTarget(onLogin(() => answer));
  await expect(target.connect()).rejects.toMatchObject(failure(code, why));
});

test.each([
  ['MaxRecvDataSegmentLength', 0],
  ['FirstBurstLength', 2 ** 24],
  ['HeaderDigest', 'MD5'],
  ['InitialR2T', 'Maybe'],
])('%s=%s is refused', async (key, value) => {
  const target = await scriptedTarget(() => false, { keys: { [key]: value } });
  await expect(target.connect()).rejects.toMatchObject(failure('EBADMSG', `its ${key} is not`));
});

test.each([
  ['X-a', 'NotUnderstood'],
  ['OFMarker', 'No'],
  ['IFMarkInt', 'Reject'],
  ['TaskReporting', 'RFC3720'],
])("the target's own offer of %s is answered with %s", async (key, answer) => {
  const target = await scriptedTarget(
    ({ flags, data }, send) =>
      flags === 0x87 &&
      data.includes('HeaderDigest') &&
      send({ op: 0x23, flags: 0x04, data: text({ [key]: 1, TargetAlias: 'b' }) }),
  );
  await target.connect();
  expect(String(target.heard(3)[2].data)).toBe(`${key}=${answer}\0`);
});

test('a silent target times out', async () => {
  const target = await scriptedTarget(({ op }) => op === 3 && vi.advanceTimersByTime(15_000));
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  await expect(target.connect().finally(vi.useRealTimers)).rejects.toMatchObject(
    failure('ETIMEDOUT', 'no answer in 15 s'),
  );
});

test('a list of targets may be cut anywhere', async () => {
  const pieces = ['TargetName=iqn.a\0TargetAdd', 'ress=127.0.0.1:1,1\0TargetName=iqn.b\0'];
  const target = await scriptedTarget(
    ({ op }, send) =>
      op === 4 &&
      send({
        op: 0x24,
        flags: pieces.length > 1 ? 0x40 : 0x80,
        words: { 20: 5 },
        data: Buffer.from(pieces.shift()),
      }),
  );
  expect(await discover(target)).toEqual([
    { name: 'iqn.a', addresses: ['127.0.0.1:1,1'] },
    { name: 'iqn.b', addresses: [] },
  ]);
  expect(target.heard(4).map(({ header }) => header.readUInt32BE(20))).toEqual([0xffffffff, 5]);
});

test.each([
  [{ flags: 0x40 }, 'did not end in 1024 PDUs'],
  [{ flags: 0x40, data: Buffer.alloc(300_000) }, 'longer than 1048576 bytes'],
  [{ data: text({ TargetName: '\x1b[2J' }) }, 'is not printable'],
])('a bad list of targets is refused (%#)', async (answer, why) => {
  const target = await scriptedTarget(({ op }, send) => op === 4 && send({ op: 0x24, ...answer }));
  await expect(discover(target)).rejects.toMatchObject(failure('EBADMSG', why));
});
