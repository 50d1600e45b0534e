import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import {
  changerInventory,
  changerStatus,
  createMachine,
  eject,
  exchangeCartridges,
  inCommandMode,
  lock,
  modeSense6,
  moveCartridge,
  moveMedium,
  open,
  readElementStatus,
  SIOC_SET_CMD,
  testUnitReady,
  unloadCartridge,
  unlock,
} from '../../src/index.js';
import { expectGranted, underGrant } from '../support/grants.js';
import { bytes, hex, root } from '../support/index.js';

const DRIVE = { drive: 0 };
const MAIL = 9;

function inMemory(slots?: number) {
  const machine = createMachine();
  machine.attach('changer', { type: 'changer', slots });
  return machine;
}

async function raw(device, cdb) {
  const buffer = new Uint8Array(255);
  const command = [...bytes(cdb)];
  return inCommandMode(device, async () => {
    await device.ioctl(SIOC_SET_CMD, {
      cmd_type: command.length,
      cmd_mode: 1,
      clock_ticks: 500,
      command,
    });
    return buffer.subarray(0, await device.read(buffer));
  });
}

const tags = ({ drives, slots, pickers }) =>
  [...drives, ...slots, ...pickers].flatMap(({ volumeTag }) => volumeTag ?? []);

test('answers what mtx and the ch driver ask, byte for byte', async () => {
  await using changer = await inMemory().open('changer');
  expect(await raw(changer, '1a 00 1d 00 ff 00')).toEqual(
    bytes('17 00 00 00  1d 12 0001 0001 03e8 0008 0010 0001 0100 0001 0000'),
  );
  await moveCartridge(changer, 2, DRIVE);
  expect(await raw(changer, 'b8 34 0100 0001 00 0000ff 00 00')).toEqual(
    bytes(`0100 0001 0000003c  04 80 0034 00000034
      0100 09 00 0000 000000 80 03e9 ${hex(Buffer.from('MO00002'.padEnd(32)))} 00000000 00000000`),
  );
  // The headers count all eight slots, though only one fits.
  expect(await raw(changer, 'b8 02 0000 ffff 00 00002f 00 00')).toEqual(
    bytes('03e8 0008 00000088  02 00 0010 00000080  03e8 09 00 0000 000000 00 0000 00000000'),
  );
  const { elements } = await changer.send(readElementStatus({ count: 4 }));
  expect(elements.map(({ address }) => address)).toEqual([1, 16, 256, 1000]);
  expect((await changer.send(modeSense6({ page: 0x3f }))).pages).toHaveLength(3);
  await expect(
    inCommandMode(changer, () => changer.send(moveMedium({ source: 1000, destination: 1008 }))),
  ).rejects.toMatchObject({ sense: { key: 5, asc: 0x21, ascq: 1 } });
});

test('a library of 5,000 slots is read in pages, and works at its far end', async () => {
  await using changer = await inMemory(5000).open('changer');
  await moveCartridge(changer, 3750, 5000);
  await exchangeCartridges(changer, 1, 5000, 5001);
  const status = await changerStatus(changer);
  expect(status.slots.map(({ number }) => number)).toEqual(
    Array.from({ length: 5001 }, (_, at) => at + 1),
  );
  expect(new Set(tags(status)).size).toBe(3750);
  expect(status.slots.slice(-2)).toMatchObject([
    { kind: 'storage', address: 5999, volumeTag: 'MO00001' },
    { kind: 'mail', address: 16, volumeTag: 'MO03750' },
  ]);
}, 60_000);

const machines = [
  ['stored', () => ({ open })],
  ['memory', inMemory],
];

test.each(machines)('%s: what is written stays with the cartridge', async (_, make) => {
  const machine = make();
  await using changer = await machine.open('emu:changer');
  await using drive = await machine.open('emu:changer-drive');
  const firstByte = async () => {
    const block = new Uint8Array(512);
    await drive.send(testUnitReady());
    await drive.read(block, 0);
    return block[0];
  };
  await expect(drive.send(testUnitReady())).rejects.toMatchObject({ sense: { asc: 0x3a } });
  await moveCartridge(changer, 1, DRIVE);
  await expect(raw(drive, '00 00 00 00 00 00')).rejects.toMatchObject({
    sense: { key: 6, asc: 0x28 },
  });
  await drive.write(new Uint8Array(512).fill(7), 0);
  await exchangeCartridges(changer, 2, DRIVE, 8);
  expect(await firstByte()).toBe(0);
  await eject(drive);
  await unloadCartridge(changer);
  await expect(firstByte()).rejects.toMatchObject({ sense: { asc: 0x3a } });
  await moveCartridge(changer, 8, DRIVE);
  expect(await firstByte()).toBe(7);
});

test.each(machines)('%s: a lock holds the drive, or shuts the mail slot', async (_, make) => {
  const machine = make();
  await using changer = await machine.open('emu:changer');
  await using drive = await machine.open('emu:changer-drive');
  await moveCartridge(changer, 1, DRIVE);
  await lock(drive);
  await lock(changer);
  const before = await changerStatus(changer);
  const locked = /drive 0 of emu:changer is locked/;
  await expect(unloadCartridge(changer)).rejects.toThrow(locked);
  await expect(exchangeCartridges(changer, 2, DRIVE)).rejects.toThrow(locked);
  await expect(moveCartridge(changer, 2, MAIL)).rejects.toThrow(/mail slot 9 .* is locked/);
  expect(await changerStatus(changer)).toEqual(before);
  await unlock(drive);
  expect(await unloadCartridge(changer)).toMatchObject({ to: { number: 1 } });
});

test('SIGKILL during moves loses no cartridge, doubles none, and leaves each its data', async () => {
  const library = pathToFileURL(join(root, 'dist/index.js'));
  const all = [1, 2, 3, 4, 5, 6].map((number) => `MO0000${number}`);
  await using changer = await open('emu:changer');
  await using drive = await open('emu:changer-drive');
  for (const [at, tag] of all.entries()) {
    await moveCartridge(changer, at + 1, DRIVE);
    await drive.send(testUnitReady());
    await drive.write(Buffer.from(tag.padEnd(512)), 0);
    if (at < 5) await unloadCartridge(changer);
  }
  await changer.close();

  // Bare exchanges through the drive, so that nearly all of its time is spent in one.
  const mover = `
    import { open, exchangeMedium, SIOC_CMD_MODE } from '${library}';
    const changer = await open('emu:changer');
    await changer.ioctl(SIOC_CMD_MODE, 1);
    for (let turn = 0; ; turn++) {
      const slot = 1000 + (turn % 5);
      await changer.send(exchangeMedium({ source: slot, firstDestination: 256, secondDestination: slot }));
      if (turn === 0) console.log('moving');
    }`;
  for (let round = 0; round < 12; round++) {
    const child = spawn(process.execPath, ['--input-type=module', '-e', mover], {
      stdio: ['ignore', 'pipe', 'inherit'],
    });
    child.stdout.once('data', () => setTimeout(() => child.kill('SIGKILL'), round * 3));
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);

    await using after = await open('emu:changer');
    const status = await changerStatus(after);
    expect(tags(status).sort()).toEqual(all);
    const block = Buffer.alloc(512);
    await drive.send(testUnitReady());
    await drive.read(block, 0);
    expect(String(block).trim()).toBe(status.drives[0].volumeTag);
  }
}, 120_000);

test('the grant of changer covers every verb', () =>
  expectGranted('changer', 'emu:changer', async (changer) => {
    await moveCartridge(changer, 1, DRIVE);
    await exchangeCartridges(changer, 2, 3);
    await unloadCartridge(changer);
    await changerInventory(changer);
  }));

test('the grant of changer-status looks, and moves nothing', async () => {
  await expectGranted('changer-status', 'emu:changer', changerStatus);
  const { denied } = await underGrant('changer-status', 'emu:changer', (changer) =>
    moveCartridge(changer, 1, 8),
  );
  expect(denied).toEqual(['exclusive hold']);
});
