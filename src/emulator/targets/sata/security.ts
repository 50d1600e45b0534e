// The Security feature set, with a user password only. A reset stands for a loss of power.
import type { StateStore } from '../state.js';
import { type AtaDisk, AtaError, type AtaHandler } from './command.js';
import { spinUp } from './power.js';
import { changeAtaState, hasQuirk, setAtaState } from './state.js';
import { wipe } from './wipe.js';

export const ERASE_UNIT = 0xf4;
const [SET_PASSWORD, UNLOCK, ERASE_PREPARE, DISABLE_PASSWORD] = [0xf1, 0xf2, 0xf3, 0xf6];
const MASTER = 0x01;
const MAX_ATTEMPTS = 5;

const countExpired = ({ current }: StateStore): boolean =>
  (current.ata?.wrongPasswords ?? 0) >= MAX_ATTEMPTS;

/** Word 128 of IDENTIFY DEVICE. */
export function securityStatus(store: StateStore): number {
  const { password, locked } = store.current.ata ?? {};
  // Supported, enabled, locked, frozen, count expired, enhanced erase.
  const bits = [true, password, locked, hasQuirk(store, 'frozen'), countExpired(store), true];
  return bits.reduce<number>((word, set, at) => (set ? word | (1 << at) : word), 0);
}

function refuseIf(refused: boolean | undefined, { store }: AtaDisk): void {
  if (refused || hasQuirk(store, 'frozen')) throw new AtaError();
}

function passwordIn(data: Uint8Array): string {
  if ((data[0] ?? 0) & MASTER) throw new AtaError();
  return Buffer.from(data.subarray(2, 34)).toString('base64');
}

const isWrong = ({ store }: AtaDisk, data: Uint8Array): boolean =>
  passwordIn(data) !== store.current.ata?.password;

function setPassword(disk: AtaDisk, data: Uint8Array): void {
  refuseIf(disk.store.current.ata?.locked, disk);
  changeAtaState(disk.store, { password: passwordIn(data) });
}

function unlock(disk: AtaDisk, data: Uint8Array): void {
  const { store } = disk;
  const { locked, wrongPasswords = 0 } = store.current.ata ?? {};
  refuseIf(countExpired(store), disk);
  if (locked && isWrong(disk, data)) changeAtaState(store, { wrongPasswords: wrongPasswords + 1 });
  refuseIf(isWrong(disk, data), disk);
  setAtaState(store, 'locked', false);
}

function prepare(disk: AtaDisk): undefined {
  refuseIf(false, disk);
  setAtaState(disk.store, 'prepared', true);
}

function eraseUnit(disk: AtaDisk, data: Uint8Array): void {
  const { store } = disk;
  const prepared = store.current.ata?.prepared;
  setAtaState(store, 'prepared', false);
  refuseIf(!prepared || countExpired(store) || isWrong(disk, data), disk);
  spinUp(disk);
  if (!wipe(disk)) throw new AtaError();
  changeAtaState(store, { password: undefined, locked: false });
}

function disablePassword(disk: AtaDisk, data: Uint8Array): void {
  refuseIf(disk.store.current.ata?.locked || isWrong(disk, data), disk);
  changeAtaState(disk.store, { password: undefined });
}

export const securityCommands: AtaHandler[] = [
  { command: SET_PASSWORD, write: (disk, _, data) => setPassword(disk, data) },
  { command: UNLOCK, write: (disk, _, data) => unlock(disk, data) },
  { command: ERASE_PREPARE, run: prepare },
  { command: ERASE_UNIT, write: (disk, _, data) => eraseUnit(disk, data) },
  { command: DISABLE_PASSWORD, write: (disk, _, data) => disablePassword(disk, data) },
];
