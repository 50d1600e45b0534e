import { closeSync, fstatSync, openSync, type Stats, statSync } from 'node:fs';
import * as v from 'valibot';
import type { LockFolder } from '../../locks/lock-folder.js';
import { isRunning, ownStartTime } from '../../locks/processes.js';
import { errorCode } from '../../protocol/errors.js';
import { LEAD_IN_FRAMES } from '../../protocol/msf.js';
import { integer, matching } from '../../protocol/schema.js';
import { checkFault } from '../targets/faults/check.js';
import type { ArmedFault } from '../targets/faults/kinds.js';
import { type Notice, noticeCodes, reservationTypes } from '../targets/reservations/record.js';
import { initialState, type StateStore, type UnitState } from '../targets/state.js';
import { ALERT_FLAGS } from '../targets/tape/senses.js';
import { blockSizeForm as blockSize, discForm, imageForm } from './media.js';
import { mapOf, readStored, writeStored } from './stored-file.js';

const count = v.optional(integer(0));
const events = v.object({
  reset: integer(0),
  medium: integer(0),
  mode: integer(0),
  capacity: count,
  microcode: count,
});
const modeValues = mapOf(v.array(integer(0, 0xff)));
const lba = integer(-LEAD_IN_FRAMES);
const element = integer(0, 0xffff);
const fault = v.custom<ArmedFault>((stored) => {
  try {
    const { draws = 0, ...given } = stored as ArmedFault;
    checkFault(given);
    return v.is(integer(0), draws);
  } catch {
    return false;
  }
});
const selfTest = v.object({
  code: integer(1, 7),
  since: integer(0),
  lastsMs: integer(0),
  badLba: v.optional(integer(0)),
  abortedBy: v.optional(v.picklist(['command', 'other'])),
});
const initiator = matching(/./s);
const base64 = matching(/^[A-Za-z0-9+/]*={0,2}$/);
const generation = integer(0, 2 ** 32 - 1);
const server = v.object({ pid: integer(1, 2 ** 31 - 1), started: matching(/^\w+$/) });
const persistent = v.object({
  generation,
  registrations: v.array(
    v.object({ initiator, key: matching(/^[0-9a-f]{16}$/), allTargetPorts: v.boolean() }),
  ),
  reservation: v.nullable(v.object({ type: v.picklist(reservationTypes), initiator })),
  throughPowerLoss: v.boolean(),
  aborts: v.array(v.object({ initiator, generation })),
});
const revision = matching(/^[ -~]{4}$/);
const microcode = v.object({
  saved: v.optional(revision),
  unsaved: v.optional(revision),
  deferred: v.optional(revision),
  download: v.optional(
    v.object({
      mode: integer(0),
      received: integer(0),
      checksum: integer(0),
      header: v.optional(v.object({ revision, length: integer(0) })),
    }),
  ),
});
const capacity = v.optional(integer(1));
const traffic = { written: integer(0), read: integer(0) };
const form = v.object({
  events,
  reported: events,
  stopped: v.boolean(),
  trayOpen: v.boolean(),
  locked: v.boolean(),
  currentModes: modeValues,
  savedModes: modeValues,
  play: v.nullable(v.object({ position: lba, end: lba, since: v.nullable(integer(0)) })),
  faults: v.array(fault),
  medium: v.optional(v.nullable(v.variant('kind', [...discForm.options, imageForm]))),
  moved: v.optional(mapOf(v.object({ at: element, source: element }))),
  loads: v.optional(integer(0)),
  selfTests: v.optional(v.array(selfTest)),
  formats: v.optional(
    mapOf(
      v.object({
        blockSize,
        interleave: integer(1, 0xffff),
        protection: v.optional(integer(0, 3)),
        blocks: capacity,
      }),
    ),
  ),
  nextFormat: v.optional(v.object({ medium: v.string(), blockSize, blocks: capacity })),
  formatSince: v.optional(integer(0)),
  formatMs: v.optional(v.number()),
  sanitize: v.optional(
    v.object({
      since: integer(0),
      lastsMs: v.number(),
      fails: v.boolean(),
      unrestricted: v.boolean(),
    }),
  ),
  microcode: v.optional(microcode),
  reassigned: v.optional(v.array(integer(0))),
  uncorrected: v.optional(v.object({ read: count, write: count, verify: count })),
  reserved: v.optional(v.object({ initiator, server: v.optional(server) })),
  persistent: v.optional(persistent),
  clock: v.optional(v.object({ milliseconds: integer(0), since: integer(0) })),
  identifying: v.optional(mapOf(v.array(integer(0, 0xff)))),
  portGroups: v.optional(v.pipe(v.array(integer(0, 3)), v.length(2))),
  lowPower: v.optional(integer(0, 0xff)),
  ata: v.optional(
    v.object({
      standby: v.optional(v.boolean()),
      smartDisabled: v.optional(v.boolean()),
      password: v.optional(base64),
      locked: v.optional(v.boolean()),
      wrongPasswords: v.optional(integer(0)),
      prepared: v.optional(v.boolean()),
      sanitize: v.optional(
        v.object({
          since: integer(0),
          lastsMs: integer(0),
          fails: v.boolean(),
          mayExit: v.boolean(),
        }),
      ),
    }),
  ),
  shelf: v.optional(
    v.object({ generation, requests: mapOf(v.pipe(v.array(integer(0, 0xff)), v.length(4))) }),
  ),
  tape: v.optional(
    v.object({
      load: integer(0),
      place: v.object({ block: integer(0), file: integer(0), offset: integer(0) }),
      stamp: v.string(),
      ...traffic,
      alerts: v.array(integer(1, ALERT_FLAGS)),
      lost: count,
    }),
  ),
  microcodeStatus: count,
  tapeBlockSize: count,
  cartridges: v.optional(
    v.array(
      v.object({
        name: v.string(),
        loads: integer(0),
        ...traffic,
        attributes: v.optional(
          v.record(v.pipe(v.string(), v.digits()), v.object({ format: integer(0), value: base64 })),
        ),
        uncorrected: v.optional(v.object({ read: count, write: count })),
      }),
    ),
  ),
  copies: v.optional(
    v.array(
      v.object({
        initiator,
        listId: integer(0, 0xff),
        failed: v.boolean(),
        segments: integer(0),
        bytes: integer(0),
      }),
    ),
  ),
  buffer: v.optional(base64),
  echo: v.optional(v.object({ initiator, data: base64 })),
  notices: v.optional(
    v.array(
      v.object({ initiator, kind: v.picklist(Object.keys(noticeCodes) as Notice['kind'][]) }),
    ),
  ),
} satisfies Record<keyof UnitState, v.GenericSchema>);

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
