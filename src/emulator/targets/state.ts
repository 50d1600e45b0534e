import type { Medium } from '../media/medium.js';
import type { ShelfState } from './enclosure/shelf.js';
import type { ArmedFault } from './faults/kinds.js';
import { type OperationsState, resetOperations } from './operations/index.js';
import type { Notice, Persistent, ProcessName, Reserved } from './reservations/record.js';
import type { TapeState } from './tape/state.js';

/** Counts of the events that raise a unit attention. */
export interface Events {
  reset: number;
  medium: number;
  mode: number;
  capacity?: number | undefined;
  microcode?: number | undefined;
}

/** Microcode on its way to a disk. The bytes themselves are not kept. */
export interface MicrocodeDownload {
  mode: number;
  received: number;
  checksum: number;
  header?: { revision: string; length: number };
}

/** The revisions of a disk's microcode. An `unsaved` one runs until a reset. */
export interface Microcode {
  saved?: string | undefined;
  unsaved?: string | undefined;
  deferred?: string | undefined;
  download?: MicrocodeDownload;
}

/** How an EXTENDED COPY ended. */
export interface CopyResult {
  initiator: string;
  listId: number;
  failed: boolean;
  /** How many were begun, and how much was written. */
  segments: number;
  bytes: number;
}

/** How many commands have met a bad block. */
export type ErrorCounts = Partial<Record<'read' | 'write' | 'verify', number>>;

/** A play from `position` up to, but not including, `end`. */
export interface Play {
  position: number;
  end: number;
  /** When it was at `position`, in ms since 1970; null while paused. */
  since: number | null;
}

/** The bodies of changed mode pages, by page code. */
export type ModeValues = Record<number, number[]>;

/** What only a SATA disk remembers. */
export interface AtaState {
  standby?: boolean;
  smartDisabled?: boolean;
  /** The user password's 32 bytes, in base64. */
  password?: string | undefined;
  locked?: boolean;
  wrongPasswords?: number;
  /** The last command was SECURITY ERASE PREPARE. */
  prepared?: boolean;
  /** The last one. `mayExit` is its FAILURE MODE bit. */
  sanitize?: { since: number; lastsMs: number; fails: boolean; mayExit: boolean } | undefined;
}

/** What a unit remembers between commands. It is stored as JSON: add keys, never change one. */
export interface UnitState extends OperationsState, TapeState {
  events: Events;
  /** The events that the local host has been told of. */
  reported: Events;
  /** What a shelf's controller says of the last microcode page. */
  microcodeStatus?: number;
  trayOpen: boolean;
  locked: boolean;
  currentModes: ModeValues;
  savedModes: ModeValues;
  play: Play | null;
  faults: ArmedFault[];
  /** What was put in since the unit was attached; null for nothing. */
  medium?: Medium | null;
  /** A changer's cartridges that have ever moved, by number, with element addresses. */
  moved?: Record<number, { at: number; source: number }>;
  /** In a changer, how often it has loaded its drive. In the drive, how many loads it has seen. */
  loads?: number;
  reserved?: Reserved;
  persistent?: Persistent;
  /** Unit attentions that wait for one initiator each, oldest first. */
  notices?: Notice[];
  /** A disk's data buffer and echo buffer, in base64. */
  buffer?: string;
  echo?: { initiator: string; data: string };
  /** What SET TIMESTAMP gave, and when, in ms since 1970. */
  clock?: { milliseconds: number; since: number };
  /** Identifying information, by its type. */
  identifying?: Record<number, number[]>;
  /** The access state of each target port group, once a host has set one. */
  portGroups?: number[];
  ata?: AtaState;
  shelf?: ShelfState;
  microcode?: Microcode;
  /** The blocks that were given a spare, once for each spare used. */
  reassigned?: number[];
  uncorrected?: ErrorCounts;
  /** How the latest EXTENDED COPY commands ended, oldest first. */
  copies?: CopyResult[];
}

export interface StateStore {
  /** As of the last `refresh` or `update`. */
  readonly current: Readonly<UnitState>;
  /** Takes in what others have changed. Cheap when that is nothing. */
  refresh(): void;
  /** Edits the newest state as one step. If `change` throws, nothing changes. */
  update<Result>(change: (state: UnitState) => Result): Result;
  /** Where the state outlives the processes that share it. */
  readonly processes?: { own(): ProcessName; isRunning(process: ProcessName): boolean };
}

/** A unit that has just been switched on. */
export function initialState(): UnitState {
  return {
    events: { reset: 1, medium: 0, mode: 0 },
    reported: { reset: 0, medium: 0, mode: 0 },
    stopped: false,
    trayOpen: false,
    locked: false,
    currentModes: {},
    savedModes: {},
    play: null,
    faults: [],
  };
}

/** What a reset undoes. The tray, the spindle, the faults and persistent reservations stay. */
export function resetState(state: UnitState): void {
  state.events.reset++;
  state.locked = false;
  state.currentModes = { ...state.savedModes };
  state.play = null;
  state.nextFormat = undefined;
  delete state.reserved;
  delete state.notices;
  delete state.buffer;
  delete state.echo;
  delete state.copies;
  delete state.clock;
  delete state.tapeBlockSize;
  if (state.microcode)
    state.microcode = { saved: state.microcode.deferred ?? state.microcode.saved };
  if (state.ata?.password)
    Object.assign(state.ata, { locked: true, wrongPasswords: 0, prepared: false });
  resetOperations(state);
}

/** State that lasts as long as the object. */
export function memoryStore(): StateStore {
  let current = initialState();
  return {
    get current() {
      return current;
    },
    refresh() {},
    update(change) {
      const draft = structuredClone(current);
      const result = change(draft);
      current = draft;
      return result;
    },
  };
}
