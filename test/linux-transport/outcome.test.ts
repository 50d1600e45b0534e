import { expect, it } from 'vitest';
import { classify, refusal } from '../../src/linux/outcome.js';

const good = { id: 0, status: 0, hostStatus: 0, driverStatus: 0, senseLength: 0, residual: 0 };
const sent = { path: '/dev/sg3', length: 240, timeoutMs: 1500 };
const judge = (reply: object, sense = new Uint8Array(252)) =>
  classify({ ...good, ...reply }, sense, sent);

it.each([
  [144, 96],
  [-4, 240],
  [9999, 0],
])('counts a residual of %i as %i of 240 bytes', (residual, count) => {
  expect(judge({ residual }).count).toBe(count);
});

it('copies only the sense that was written', () => {
  const buffer = Uint8Array.of(0x72, 5, 0x24, 0, 0xee);
  const outcome = judge({ status: 2, driverStatus: 8, senseLength: 4 }, buffer);
  buffer.fill(0);
  expect(outcome).toMatchObject({ status: 2, sense: Uint8Array.of(0x72, 5, 0x24, 0) });
});

it.each([
  [{ hostStatus: 3 }, 'TimeoutError', 'ETIMEDOUT', 'after 1.5 s'],
  [{ driverStatus: 0x26 }, 'TimeoutError', 'ETIMEDOUT', 'after 1.5 s'],
  [{ hostStatus: 5 }, 'TransportError', 'EIO', 'DID_ABORT'],
  [{ hostStatus: 7, status: 2 }, 'TransportError', 'EIO', 'DID_ERROR'],
  [{ hostStatus: 0x10 }, 'TransportError', 'EIO', 'DID_TARGET_FAILURE'],
  [{ hostStatus: 0x7f }, 'TransportError', 'EIO', 'host status 0x7'],
  [{ driverStatus: 4 }, 'TransportError', 'EIO', 'driver status'],
  [{ hostStatus: 1 }, 'ScsiError', 'ENXIO', 'DID_NO_CONNECT'],
])('fails on %o', (reply, name, code, text) => {
  expect(() => judge(reply)).toThrow(
    expect.objectContaining({ name, code, message: expect.stringContaining(text) }),
  );
});

it('prefers the unit’s status to a host status that only restates it', () => {
  expect(judge({ hostStatus: 0x11, status: 0x18 }).status).toBe(0x18);
});

it('calls a removed device ENXIO', () => {
  expect(refusal('/dev/sg3', 'ENODEV').code).toBe('ENXIO');
});
