import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type open, SIOC_CMD_MODE, SIOC_SET_CMD } from '../../src/index.js';

export type Device = Awaited<ReturnType<typeof open>>;

/** What the contract needs to know of one transport. */
export interface Rig {
  /** A disk of 512-byte blocks and at least 16 MiB, whose contents may be overwritten. */
  disk: string;
  diskBlocks: number;
  /** A well-formed name with no unit behind it. */
  absent: string;
  /** The name of a CD drive with no disc in it. */
  emptyDrive(): Promise<string>;
  /** A unit, and a way to leave a unit attention pending on it, given in command mode. */
  attention: { unit: string; raise(device: Device): Promise<void> };
  /** What another process imports to get the built library. */
  library: string;
  /** Opens as the caller that the running group of cases is for: root, or an ordinary user. */
  open(name: string): Promise<Device>;
}

/** A rig that closes, when the case ends, whatever the case opened or started. */
export interface Bench extends Rig {
  openInCommandMode(name: string): Promise<Device>;
  /** Opens a unit in another process, which holds it until it is killed. */
  holdElsewhere(name: string, commandMode: boolean): Promise<{ kill(): Promise<void> }>;
}

export type Cases = Record<string, (bench: Bench) => Promise<void>>;

const HOLDER = `
  const [library, name, commandMode] = process.argv.slice(1);
  const { open, SIOC_CMD_MODE } = await import(library);
  globalThis.device = await open(name);
  if (commandMode === 'true') await device.ioctl(SIOC_CMD_MODE, 1);
  console.log('held');
  process.stdin.resume();`;

export async function runCase(rig: Rig, body: Cases[string]): Promise<void> {
  const cleanups: (() => Promise<unknown>)[] = [];
  const bench: Bench = {
    ...rig,
    async open(name) {
      const device = await rig.open(name);
      cleanups.push(() => device.close());
      return device;
    },
    async openInCommandMode(name) {
      const device = await bench.open(name);
      await device.ioctl(SIOC_CMD_MODE, 1);
      return device;
    },
    async holdElsewhere(name, commandMode) {
      const args = ['--input-type=module', '-e', HOLDER, rig.library, name, `${commandMode}`];
      const child = spawn(process.execPath, args, { stdio: ['pipe', 'pipe', 'inherit'] });
      const exited = once(child, 'exit');
      const kill = async (): Promise<void> => {
        child.kill('SIGKILL');
        await exited;
      };
      cleanups.push(kill);
      const [first] = await Promise.race([once(child.stdout, 'data'), exited]);
      assert.equal(String(first), 'held\n', 'the other process could not take the unit');
      return { kill };
    },
  };
  try {
    await body(bench);
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}

export const fails = (call: Promise<unknown>, code: string): Promise<void> =>
  assert.rejects(call, { code });

type Sense = { key: number; asc?: number; ascq?: number };
export const codes = (sense: Sense | null) => sense && [sense.key, sense.asc, sense.ascq];

/** The key, ASC and ASCQ of the CHECK CONDITION that a call must end in. */
export async function checkCondition(call: Promise<unknown>): Promise<number[]> {
  const error = await call.then(
    () => assert.fail('expected CHECK CONDITION'),
    (reason) => reason,
  );
  assert.equal(error.code, 'EIO', error);
  assert.ok(error.sense, error);
  return codes(error.sense);
}

export const parms = (command: number[]) => ({
  cmd_type: command.length,
  cmd_mode: 1,
  clock_ticks: 3000,
  command,
});

export const setCommand = (device: Device, command: number[]) =>
  device.ioctl(SIOC_SET_CMD, parms(command));

/** Bytes in which no block repeats another, and which differ with `seed`. */
export function pattern(length: number, seed: number): Uint8Array {
  const words = new Uint32Array(length / 4);
  for (let index = 0; index < words.length; index++) words[index] = (seed << 24) + index;
  return new Uint8Array(words.buffer);
}

export function assertSameBytes(actual: Uint8Array, expected: Uint8Array): void {
  assert.ok(Buffer.compare(actual, expected) === 0, 'the bytes differ');
}

export const cdb = {
  testUnitReady: [0, 0, 0, 0, 0, 0],
  inquiry: [0x12, 0, 0, 0, 36, 0],
  readBlock: (lba: number) => [0x28, 0, 0, 0, 0, lba, 0, 0, 1, 0],
  writeBlock: (lba: number) => [0x2a, 0, 0, 0, 0, lba, 0, 0, 1, 0],
  readPastTheEnd: [0x28, 0, 0x7f, 0xff, 0xff, 0xff, 0, 0, 1, 0],
};
