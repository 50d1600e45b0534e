import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { openEmulated } from '../../src/emulator/index.js';
import { bytes, hex } from '../support/index.js';

export const inHome = (...names) => join(process.env.SCSI_EMU_HOME, ...names);
export const repeat = (byte, count) => Array(count).fill(byte).join(' ');
export const text = (words) => hex(Buffer.from(words));

/**
 * Opens a unit. `ask(cdb, out?)` answers in hex: the data that came, or after CHECK CONDITION
 * `key/asc/ascq`, followed by ` @byte.bit` if the sense points at a field.
 */
export async function attach(name) {
  const transport = await openEmulated(name, {});
  let closing: Promise<void> | undefined;
  const close = () => (closing ??= transport.close());
  onTestFinished(close);
  const execute = (cdb, direction, data) =>
    transport.execute({
      cdb: typeof cdb === 'string' ? bytes(cdb) : cdb,
      direction,
      data,
      effect: 'query',
      timeoutMs: 5000,
      disconnect: true,
    });
  const ask = async (cdb, out?) => {
    const data = out ? bytes(out) : new Uint8Array(transport.maxTransfer);
    const { status, count, sense } = await execute(cdb, out ? 'out' : 'in', data);
    if (status === 0) return out ? '' : hex(data.subarray(0, count));
    const code = hex([sense[2], sense[12], sense[13]]).replaceAll(' ', '/');
    if (!(sense[15] & 0x80)) return code;
    return `${code} @${sense[17]}${sense[15] & 0x08 ? `.${sense[15] & 7}` : ''}`;
  };
  return { transport, execute, ask, close };
}

export const TEST_UNIT_READY = '00 00 00 00 00 00';

/** Opens a unit and clears its power-on unit attention. */
export async function ready(name) {
  const unit = await attach(name);
  await unit.ask(TEST_UNIT_READY);
  return unit;
}

/** Freezes the wall clock, and returns a function that moves it by some seconds. */
export function fakeClock(start = 1_700_000_000_000) {
  let now = start;
  const spy = vi.spyOn(Date, 'now').mockImplementation(() => now);
  onTestFinished(() => spy.mockRestore());
  return (seconds) => {
    now += seconds * 1000;
  };
}
