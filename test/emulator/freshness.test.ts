// What the bus must keep doing, however little work it does for a command.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { withUnitState } from '../../src/emulator/machine/lookup.js';
import { holdUnit } from '../../src/emulator/machine/machine.js';
import { Faults } from '../../src/emulator/targets/faults/index.js';
import { open } from '../../src/index.js';

let home: string;
beforeEach(() => {
  home = mkdtempSync(join(tmpdir(), 'scsi-fresh-'));
  vi.stubEnv('SCSI_EMU_HOME', home);
});
afterEach(() => {
  vi.unstubAllEnvs();
  rmSync(home, { recursive: true });
});

test('a command that waited behind another sees what was stored meanwhile', async () => {
  const held = holdUnit(home, 'emu:disk');
  const running = await held.start();
  const inquire = () => running.unit.execute(Uint8Array.of(0x12, 0, 0, 0, 36, 0), 'host');
  await running.refresh();
  await running.refresh();
  expect(inquire()).toHaveLength(36);
  withUnitState(home, 'emu:disk', (store) => new Faults(store).add({ kind: 'busy', opcode: 0x12 }));
  expect(inquire).toThrow('BUSY');
  running.close();
  held.release();
});

test('a loop of reads lets the event loop turn', async () => {
  const device = await open('emu:disk');
  let turned = false;
  setImmediate(() => {
    turned = true;
  });
  for (let reads = 0; reads < 20; reads++) await device.read(Buffer.alloc(512), 0);
  expect(turned).toBe(true);
  await device.close();
});
