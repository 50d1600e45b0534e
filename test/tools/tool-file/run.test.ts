import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadToolFile, open, runToolFile, ScsiError } from '../../../src/index.js';
import { bytes, root } from '../../support/index.js';
import { checkCondition, inquiryData, scripted } from '../../support/scripted.js';
import { example, fixture, tool } from './support.js';

const vendor = (opcode, keys) => ({ cdb: `${opcode} 00 00 00 00 00`, effect: 'control', ...keys });

test('every step is sent once, with its timeout, inside one hold', async () => {
  const events = [];
  const note = ({ timeoutMs }) => void events.push(timeoutMs);
  const { device } = await scripted(
    { 192: note, 193: note },
    { hold: async (hold) => void events.push(hold) },
  );
  const steps = [vendor('c0', { timeout: 2, wait: '1ms' }), vendor('c1', { timeout: '1m' })];
  await runToolFile(device, tool({ steps }));
  expect(events).toEqual(['exclusive', 2000, 60_000, 'shared']);
});

test('a failure names its step, ends the run and frees the unit', async () => {
  const { device, sent } = await scripted({
    192: checkCondition('05/24/00'),
    193: checkCondition('06/29/00'),
  });
  const tolerate = ['05/24', '06/28'];
  const steps = [vendor('c0', { tolerate }), vendor('c1', { tolerate }), vendor('c2')];
  await expect(runToolFile(device, tool({ steps }))).rejects.toThrow('t.json:1: step 2: ');
  expect(sent).toEqual(['c0 00 00 00 00 00', 'c1 00 00 00 00 00']);
  expect(device.inCommandMode).toBe(false);
});

test('a late step that does not fit the device keeps the first from being sent', async () => {
  const { device, sent } = await scripted();
  const steps = [vendor('c0'), { cdb: '28 00 00 00 00 00 00 00 02 00', data: { in: 512 } }];
  await expect(runToolFile(device, tool({ steps }))).rejects.toThrow('returns 1024 bytes');
  expect(sent).toEqual([]);
});

test.each([{ length: 37 }, { length: 8.5 }, { spindle: 1 }, { 'write-cache': 1 }, { lenght: 8 }])(
  'nothing is sent for %j',
  async (values) => {
    const { device, sent } = await scripted({ 18: inquiryData({ type: 14 }) });
    const run = runToolFile(device, await loadToolFile(fixture), values);
    await expect(run).rejects.toThrow(Object.keys(values)[0]);
    expect(sent).toEqual([]);
  },
);

test('64 bits are exact, and what a short reply lacks is absent', async () => {
  const { device } = await scripted({ 192: bytes('ff ff ff ff ff ff ff fe') });
  const reply = { big: { byte: 0, width: 64 }, late: { byte: 8 } };
  const result = await runToolFile(
    device,
    tool({ steps: [vendor('c0', { data: { in: 9 }, reply })] }),
  );
  expect(result.reply).toStrictEqual({ big: 2n ** 64n - 2n });
});

test('the SuperDrive alone gets its seven bytes', async () => {
  const file = await loadToolFile(example('superdrive-wake'));
  const identity = inquiryData({ type: 5, vendor: 'Apple' });
  const other = await scripted({ 18: identity.slice() });
  await expect(runToolFile(other.device, file)).rejects.toThrow('is not meant for');
  expect(other.sent).toEqual([]);

  identity.set(Buffer.from('SuperDrive'), 16);
  const { device, sent } = await scripted({ 18: identity });
  await runToolFile(device, file);
  expect(sent).toEqual(['ea 00 00 00 00 00 01']);
});

test('standard queries need no root, but a vendor’s does', async () => {
  const device = await open('emu:disk', { uid: 1000 });
  const inquiry = { cdb: '12 00 00 00 24 00', data: { in: 36 } };
  const reply = { vendor: { type: 'text', byte: 8, length: 8 } };
  const result = await runToolFile(device, tool({ steps: [{ ...inquiry, reply }] }));
  expect(result.reply).toEqual({ vendor: 'EMULATED' });
  const run = runToolFile(device, tool({ steps: [vendor('c0', { effect: 'query' })] }));
  await expect(run).rejects.toMatchObject({ code: 'EPERM' });
  await device.close();
});

describe('a file of commands that were once queries', () => {
  const read = { cdb: '08 00 00 00 01 00', data: { in: 512 } };
  const saveLog = { cdb: '4d 01 40 00 00 00 00 00 04 00', data: { in: 4 } };
  const vendorAction = { cdb: 'a3 1f 00 00 00 00 00 00 00 04 00 00', data: { in: 4 } };

  /** Gives the effect with which the step was sent. */
  async function run(type, step, code) {
    const effects = [];
    const note = ({ effect }) => void effects.push(effect);
    const { device } = await scripted(
      { 18: inquiryData({ type }), [bytes(step.cdb)[0]]: note },
      {
        async hold(hold) {
          if (code && hold === 'exclusive') throw new ScsiError(code, 'no lock');
        },
      },
    );
    await runToolFile(
      device,
      tool({ devices: [{ type: 'disk' }, { type: 'tape' }], steps: [step] }),
    );
    return effects;
  }

  test('replays from a recording that was made then', async () => {
    const stem = join(root, 'test/tools/tool-file/former-queries');
    const device = await open(`replay:${stem}.scsi`);
    const { steps } = await runToolFile(device, await loadToolFile(`${stem}.yaml`));
    expect(steps.map(({ tolerated }) => tolerated.fieldPointer.bit)).toEqual([0, 4]);
    await device.close();
  });

  test('takes the lock where it can', async () => {
    expect(await run(1, read)).toEqual(['control']);
  });

  // Only root or the gate sends a maintenance command.
  test.each([read, saveLog, vendorAction])('runs $cdb under a grant of no lock', async (step) => {
    expect(await run(1, step, 'EPERM')).toEqual(['maintenance']);
  });

  test('still reads a mounted disk, and saves its logs', async () => {
    expect(await run(0, read, 'EBUSY')).toEqual(['query']);
    expect(await run(0, saveLog, 'EBUSY')).toEqual(['maintenance']);
  });

  test.each([
    ['moves a tape that is in use', 1, read, 'EBUSY'],
    ['skips a lock that it asks for', 0, { ...read, effect: 'control' }, 'EBUSY'],
    ['rewinds without the lock', 1, { cdb: '01 00 00 00 00 00' }, 'EPERM'],
  ])('never %s', (_, type, step, code) => expect(run(type, step, code)).rejects.toThrow('no lock'));
});
