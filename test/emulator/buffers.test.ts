import { expect, test } from 'vitest';
import { ready } from './support.js';

test('the data buffer keeps what was written at an offset, between opens', async () => {
  const { ask, close } = await ready('emu:disk');
  expect(await ask('3c 03 00 000000 000004 00')).toBe('00 01 00 00');
  expect(await ask('3c 03 01 000000 000004 00')).toBe('00 00 00 00');
  expect(await ask('3b 02 00 00fffd 000003 00', '01 02 03')).toBe('');
  await close();
  const again = await ready('emu:disk');
  expect(await again.ask('3c 02 00 00fffc 000010 00')).toBe('00 01 02 03');
  expect(await again.ask('9b 02 000000000000fffe 00000001 00 00')).toBe('02');
});

test('the echo buffer gives back the last write, and has none before it', async () => {
  const { ask } = await ready('emu:disk');
  expect(await ask('3c 0b 00 000000 000004 00')).toBe('01 00 10 00');
  expect(await ask('3c 0a 00 000000 000004 00')).toBe('05/2c/00');
  expect(await ask('3b 0a 00 000000 000004 00', 'de ad be ef')).toBe('');
  expect(await ask('3c 0a 00 000000 000010 00')).toBe('de ad be ef');
});

test('an unknown mode, another buffer and a write past the end are refused', async () => {
  const { ask } = await ready('emu:disk');
  expect(await ask('3b 08 00 000000 000001 00', '00')).toBe('05/24/00 @1.4');
  expect(await ask('3b 02 01 000000 000001 00', '00')).toBe('05/24/00 @2.7');
  expect(await ask('3b 02 00 00ffff 000002 00', '00 00')).toBe('05/24/00 @6.7');
  expect(await ask('3c 02 00 010001 000001 00')).toBe('05/24/00 @3.7');
});
