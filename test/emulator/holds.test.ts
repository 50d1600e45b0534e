import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../support/index.js';
import { attach, inHome, ready, TEST_UNIT_READY } from './support.js';

const busy = { code: 'EBUSY' };
const prelude = `
  import { openEmulated } from '${pathToFileURL(join(root, 'dist/src/emulator/index.js'))}';
  const send = (unit, ...cdb) => unit.execute({
    cdb: Uint8Array.from(cdb), direction: 'none', data: new Uint8Array(0),
    effect: 'control', timeoutMs: 5000, disconnect: true,
  });
  process.stdin.resume();
`;

/** Runs a script on the built library. It lives until it is killed. */
function start(script) {
  const child = spawn(process.execPath, ['--input-type=module', '-e', prelude + script], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(kill);
  return { pid: child.pid, kill, line: async () => (await lines.next()).value };
}

test('command mode and other handles exclude each other', async () => {
  const one = await attach('emu:disk');
  const other = await attach('emu:0');
  await other.transport.hold('write');
  await expect(one.transport.hold('exclusive')).rejects.toMatchObject(busy);
  await other.close();
  await one.transport.hold('exclusive');
  await expect(attach('emu:disk')).rejects.toMatchObject(busy);
  await (await attach('emu:cdrom')).transport.hold('exclusive');
  await one.transport.hold('shared');
  await attach('emu:disk');
});

test('one LUN of an ID is in command mode at a time', async () => {
  await (await attach('emu:disk')).close();
  const machine = JSON.parse(readFileSync(inHome('machine.json'), 'utf8'));
  Object.assign(machine.units[1], { id: 0, lun: 3 });
  writeFileSync(inHome('machine.json'), JSON.stringify(machine));
  const disk = await attach('emu:0');
  await disk.transport.hold('exclusive');
  const sibling = await attach('emu:0:3');
  await expect(sibling.transport.hold('exclusive')).rejects.toMatchObject(busy);
  expect(await sibling.ask('a0 00 00 00 00 00 00 00 00 12 00 00')).toMatch(/^00 00 00 10 .* 03$/);
  await disk.close();
  await sibling.transport.hold('exclusive');
});

test('of two that open and then claim at once, one wins', async () => {
  const handles = [await attach('emu:disk'), await attach('emu:disk')];
  const claims = handles.map(({ transport, close }) =>
    transport.hold('exclusive').then(
      () => 'won',
      (error) => close().then(() => error.code),
    ),
  );
  expect(await Promise.all(claims)).toEqual(['won', 'EBUSY']);
});

test('of processes that race to make the machine and claim a unit, one wins', async () => {
  const script = `
    let unit;
    try {
      unit = await openEmulated('emu:disk');
      await unit.hold('exclusive');
      console.log('won');
    } catch (error) {
      await unit?.close();
      console.log(error.code);
    }`;
  // A claimant waits only a moment for its rivals to close, so on a busy machine all can lose.
  let results = [];
  for (let races = 0; races < 3 && results.every((result) => result === 'EBUSY'); races++)
    results = await Promise.all([1, 2, 3, 4].map(() => start(script).line()));
  expect(results.sort()).toEqual(['EBUSY', 'EBUSY', 'EBUSY', 'won']);
});

test('a killed holder leaves no lock', async () => {
  const holder = start(`await (await openEmulated('emu:disk')).hold('exclusive'); console.log();`);
  await holder.line();
  await expect(attach('emu:disk')).rejects.toThrow(`process ${holder.pid}`);
  await holder.kill();
  const { transport, close } = await attach('emu:disk');
  await transport.hold('exclusive');
  await close();
  expect(readdirSync(inHome('locks'))).toEqual([]);
});

test('a killed holder that nobody has reaped holds nothing', async () => {
  const holder = start(`await (await openEmulated('emu:disk')).hold('exclusive'); console.log();`);
  await holder.line();
  process.kill(holder.pid, 'SIGKILL');
  // Node reaps children in its event loop, which does not turn here.
  let opened = false;
  for (let tries = 0; !opened && tries < 1000; tries++) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    opened = await attach('emu:disk').then(Boolean, () => false);
  }
  expect(opened).toBe(true);
  expect(process.kill(holder.pid, 0)).toBe(true);
});

test('a lock whose pid now belongs to another process is void', async () => {
  await (await attach('emu:disk')).close();
  writeFileSync(inHome('locks', `command-0-0.${process.pid}.longago.1`), '');
  await (await attach('emu:disk')).close();
  expect(readdirSync(inHome('locks'))).toEqual([]);
});

test('processes killed while they change the state leave it whole', async () => {
  const { ask } = await ready('emu:cdrom');
  const script = `
    const unit = await openEmulated('emu:cdrom');
    for (let round = 0; ; round++) {
      await send(unit, 0x1e, 0, 0, 0, round % 2, 0);
      await new Promise((resolve) => setTimeout(resolve, round % 4));
      if (round === 20) console.log('busy');
    }`;
  for (let round = 0; round < 3; round++) {
    const writers = [start(script), start(script)];
    for (const { line } of writers) expect(await line()).toBe('busy');
    await Promise.all(writers.map(({ kill }) => kill()));
    expect([await ask('1e 00 00 00 01 00'), await ask(TEST_UNIT_READY)]).toEqual(['', '']);
    expect(await ask('1b 00 00 00 02 00')).toBe('05/53/02');
  }
});
