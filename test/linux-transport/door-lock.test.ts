import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it, vi } from 'vitest';
import type { Request } from '../../src/driver/transport.js';
import { sendAsDoorLock } from '../../src/linux/tray.js';

const slowIoctl = vi.hoisted(() => vi.fn());
vi.mock('../../src/linux/syscalls.js', () => ({ syscalls: () => ({ slowIoctl }) }));

const folder = mkdtempSync(join(tmpdir(), 'door-'));
afterAll(() => rmSync(folder, { recursive: true }));

const PREVENT = '1e0000000100';
const READY = '000000000000';

/** Sends PREVENT. With no `result`, the kernel believes that the drive has no lock. */
async function prevent({ pending = '', result }: { pending?: string; result?: number }) {
  const sent: string[] = [];
  writeFileSync(join(folder, 'iorequest_cnt'), '0x1');
  slowIoctl.mockImplementation(async () => {
    if (result === undefined) return 0;
    sent.push('ioctl');
    writeFileSync(join(folder, 'iorequest_cnt'), '0x2');
    return result;
  });
  const execute = async ({ cdb }: Request) => {
    sent.push(Buffer.from(cdb).toString('hex'));
    return { status: pending ? 2 : 0, count: 0, sense: Buffer.from(pending, 'hex') };
  };
  const request: Request = {
    cdb: Buffer.from(PREVENT, 'hex'),
    direction: 'none',
    data: new Uint8Array(0),
    effect: 'control',
    timeoutMs: 1000,
    disconnect: true,
  };
  const unit = { path: '/dev/sr0', folder, sg: undefined, block: undefined };
  const answer = await sendAsDoorLock(request, unit, 3, { execute, dispose() {} }).catch((e) => e);
  return { sent, answer };
}

it('sends the CDB once, by the ioctl or else itself', async () => {
  const answer = { status: 0 };
  expect(await prevent({ result: 0 })).toMatchObject({ sent: [READY, 'ioctl'], answer });
  expect(await prevent({})).toMatchObject({ sent: [READY, PREVENT], answer });
});

it.each([
  ['a unit attention', '7206280000000000'],
  ['a deferred error', '73030c0000000000'],
])('answers with %s that was waiting', async (_, pending) => {
  expect(await prevent({ pending, result: 0 })).toEqual({
    sent: [READY],
    answer: { status: 2, count: 0, sense: Buffer.from(pending, 'hex') },
  });
});

it('says why a refusal has no sense, and does not send again', async () => {
  const { sent, answer } = await prevent({ pending: '72023a0000000000', result: 2 });
  expect(sent).toEqual([READY, 'ioctl']);
  expect(answer).toMatchObject({ name: 'CheckConditionError', sense: null });
  expect(answer.message).toContain('refused to lock');
  expect(answer.hint).toMatch(/medium not present/i);
});

it('names the timeout that the kernel used', async () => {
  expect((await prevent({ result: 3 << 16 })).answer.message).toContain('after 10 s');
});
