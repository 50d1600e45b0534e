import { writeFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import send from '../../commands/cdbs/send.js';
import { Session } from '../../src/cli/session.js';
import { hex, scratch } from '../support/index.js';

vi.mock('../../src/protocol/commands/index.js', async (original) => {
  const { defineCommand } = await import('../../src/protocol/define.js');
  const { bit, uint } = await import('../../src/protocol/fields.js');
  const burnFuse6 = defineCommand({
    name: 'BURN FUSE',
    opcode: 0xd7,
    length: 6,
    effect: 'destructive',
    fields: { yes: bit(1, 0), json: bit(1, 1), which: uint(2), timeout: uint(3), size: uint(4) },
    dataOut: ({ size }) => size,
  });
  return { ...(await original<object>()), burnFuse6 };
});

test('a declaration is all that a command needs, whatever its fields are called', async () => {
  const verb = send.verbs.find(({ command }) => command === 'burn-fuse-6 <device>');
  const required = Object.keys(verb.options).filter((flag) => verb.options[flag].demandOption);
  expect(required).toEqual(['which', 'field-timeout']);

  writeFileSync(scratch('data'), 'abc');
  const args = { device: 'emu:disk', input: scratch('data'), which: 7, 'field-timeout': 9 };
  const session = new Session({});
  const run = (more) => verb.run({ ...args, 'field-yes': true, ...more }, session, undefined);
  expect(hex((await run({ 'dry-run': true })).json.cdb)).toBe('d7 01 07 09 03 00');
  await expect(run({})).rejects.toThrow('BURN FUSE with yes, which 7, timeout 9, size 3 is destr');
  await session.close();
});

test('no two commands have one name', () => {
  const names = send.verbs.map(({ command }) => command.split(' ')[0]);
  expect(names).toEqual([...new Set(names)]);
});
