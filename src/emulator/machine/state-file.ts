import { closeSync, fstatSync, openSync, type Stats, statSync } from 'node:fs';
import { errorCode } from '../../protocol/errors.js';
import { LEAD_IN_FRAMES } from '../../protocol/msf.js';
import { checkFault } from '../targets/faults/check.js';
import type { ArmedFault } from '../targets/faults/kinds.js';
import { noticeCodes, reservationTypes } from '../targets/reservations/record.js';
import { initialState, type StateStore, type UnitState } from '../targets/state.js';
import type { LockFolder } from './lock-folder.js';
import { blockSizeForm as blockSize, discForm, imageForm } from './media.js';
import { isRunning, ownStartTime } from './processes.js';
import { type Check, is, readStored, writeStored } from './stored-file.js';

const events = is.object({ reset: is.integer(0), medium: is.integer(0), mode: is.integer(0) });
const modeValues = is.map(is.list(is.integer(0, 0xff)));
const lba = is.integer(-LEAD_IN_FRAMES);
const element = is.integer(0, 0xffff);
const fault: Check = (value, where) => {
  try {
    const { draws = 0, ...given } = value as ArmedFault;
    checkFault(given);
    return is.integer(0)(draws, `${where}.draws`);
  } catch {
    return where;
  }
};
const selfTest = is.object({
  code: is.integer(1, 7),
  since: is.integer(0),
  lastsMs: is.integer(0),
  badLba: is.optional(is.integer(0)),
  abortedBy: is.optional(is.oneOf(['command', 'other'])),
});
const initiator = is.text(/./s);
const generation = is.integer(0, 2 ** 32 - 1);
const server = is.object({ pid: is.integer(1, 2 ** 31 - 1), started: is.text(/^\w+$/) });
const persistent = is.object({
  generation,
  registrations: is.list(
    is.object({ initiator, key: is.text(/^[0-9a-f]{16}$/), allTargetPorts: is.boolean }),
  ),
  reservation: is.nullOr(is.object({ type: is.oneOf(reservationTypes), initiator })),
  throughPowerLoss: is.boolean,
  aborts: is.list(is.object({ initiator, generation })),
});
const form = is.object({
  events,
  reported: events,
  stopped: is.boolean,
  trayOpen: is.boolean,
  locked: is.boolean,
  currentModes: modeValues,
  savedModes: modeValues,
  play: is.nullOr(is.object({ position: lba, end: lba, since: is.nullOr(is.integer(0)) })),
  faults: is.list(fault),
  medium: is.optional(is.nullOr(is.either(discForm, imageForm))),
  moved: is.optional(is.map(is.object({ at: element, source: element }))),
  loads: is.optional(is.integer(0)),
  selfTests: is.optional(is.list(selfTest)),
  formats: is.optional(is.map(is.object({ blockSize, interleave: is.integer(1, 0xffff) }))),
  nextFormat: is.optional(is.object({ medium: is.text(/^/), blockSize })),
  formatSince: is.optional(is.integer(0)),
  reserved: is.optional(is.object({ initiator, server: is.optional(server) })),
  persistent: is.optional(persistent),
  notices: is.optional(is.list(is.object({ initiator, kind: is.oneOf(Object.keys(noticeCodes)) }))),
} satisfies Record<keyof UnitState, Check>);

const IF_PRESENT = { throwIfNoEntry: false } as const;

/** A unit's state, shared between processes. With no file, the unit is as it left the factory. */
export class StateFile implements StateStore {
  current: UnitState = initialState();
  readonly processes: StateStore['processes'] = {
    own: () => ({ pid: process.pid, started: ownStartTime() }),
    isRunning: ({ pid, started }) => isRunning(pid, started),
  };
  readonly #path: string;
  readonly #locks: LockFolder;
  /** Kept open so that its inode number cannot be reused: a new number then means new state. */
  #loaded: { fd: number; stats: Stats } | undefined;

  constructor(path: string, locks: LockFolder) {
    this.#path = path;
    this.#locks = locks;
    this.#load();
  }

  refresh(): void {
    const now = statSync(this.#path, IF_PRESENT);
    const then = this.#loaded?.stats;
    if (now?.ino !== then?.ino || now?.mtimeMs !== then?.mtimeMs || now?.size !== then?.size) {
      this.#load();
    }
  }

  update<Result>(change: (state: UnitState) => Result): Result {
    return this.#locks.withMutex(() => {
      this.refresh();
      const draft = structuredClone(this.current);
      const result = change(draft);
      if (JSON.stringify(draft) !== JSON.stringify(this.current)) {
        writeStored(this.#path, draft);
        this.#load();
      }
      return result;
    });
  }

  close(): void {
    if (this.#loaded) closeSync(this.#loaded.fd);
    this.#loaded = undefined;
  }

  #load(): void {
    this.close();
    this.current = initialState();
    let fd: number | undefined;
    try {
      fd = openSync(this.#path, 'r');
      const stats = fstatSync(fd);
      this.current = readStored<UnitState>(fd, this.#path, form, this.current);
      this.#loaded = { fd, stats };
    } catch (error) {
      if (fd !== undefined) closeSync(fd);
      if (errorCode(error) !== 'ENOENT') throw error;
    }
  }
}
