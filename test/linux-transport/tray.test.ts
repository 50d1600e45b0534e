import { expect, it } from 'vitest';
import { isDoorCommand } from '../../src/linux/tray.js';

it.each([
  ['1e0000000100', true],
  ['1e0000000000', true],
  ['1e0000000300', false],
  ['1e2000000100', false],
  ['1e0000000180', false],
  ['1e0000000100000000000000', false],
  ['1b0000000100', false],
])('leaves %s to CDROM_LOCKDOOR: %s', (cdb, expected) => {
  const request = {
    cdb: Buffer.from(cdb, 'hex'),
    direction: 'none',
    data: new Uint8Array(0),
    effect: 'control',
    timeoutMs: 1000,
    disconnect: true,
  } as const;
  expect(isDoorCommand(request)).toBe(expected);
});
