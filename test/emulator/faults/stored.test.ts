import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { withUnitState } from '../../../src/emulator/machine/lookup.js';
import { appendMessage } from '../../../src/emulator/machine/message-buffer.js';
import { Faults } from '../../../src/emulator/targets/faults/index.js';
import { seededRandom } from '../../../src/protocol/random.js';
import { addFault, driverMessages, listFaults } from '../../../src/tools/emulator/faults.js';

const home = () => process.env.SCSI_EMU_HOME;

test('a rate carries on its sequence each time that the state is loaded', async () => {
  await addFault('emu:disk', { kind: 'busy', rate: 0.4, seed: 7 });
  const strikes = () => withUnitState(home(), 'emu:0', (s) => !!new Faults(s).strike('busy'));
  const random = seededRandom(7);
  const expected = Array.from({ length: 20 }, () => random() < 0.4);
  expect(new Set(expected).size).toBe(2);
  expect(expected.map(strikes)).toEqual(expected);
  expect(await listFaults('emu:disk')).toEqual([{ kind: 'busy', rate: 0.4, seed: 7 }]);
});

test('of two that have seen the last hit, one gets it', async () => {
  await addFault('emu:disk', { kind: 'busy', times: 1 });
  const hits = withUnitState(home(), 'emu:disk', (a) =>
    withUnitState(home(), 'emu:disk', (b) => [a, b].map((s) => !!new Faults(s).strike('busy'))),
  );
  expect(hits).toEqual([true, false]);
});

test('a damaged fault is named', async () => {
  mkdirSync(home());
  writeFileSync(join(home(), 'disk.state.json'), '{"version":1,"faults":[{"kind":"sense"}]}');
  await expect(listFaults('emu:disk')).rejects.toThrow(/faults\[0\] is missing or invalid/);
});

test('the message buffer keeps the newest lines, cut to length', async () => {
  expect(await driverMessages()).toEqual([]);
  mkdirSync(home());
  const messages = Array.from({ length: 256 }, (_, time) => ({ time, text: `line ${time}` }));
  writeFileSync(join(home(), 'messages.json'), JSON.stringify({ version: 1, messages }));
  appendMessage(home(), 'x'.repeat(1000));
  const kept = await driverMessages({ clear: true });
  expect(kept.slice(0, -1)).toEqual(messages.slice(1));
  expect(kept.at(-1).text).toBe('x'.repeat(400));
  expect(await driverMessages()).toEqual([]);
});

test('a buffer from a later release is left alone, and appending does not throw', async () => {
  mkdirSync(home());
  writeFileSync(join(home(), 'messages.json'), '{"version":3}');
  appendMessage(home(), 'lost');
  expect(readFileSync(join(home(), 'messages.json'), 'utf8')).toBe('{"version":3}');
  await expect(driverMessages()).rejects.toThrow(/version 3/);
});
