import { UsageError } from '../../../protocol/errors.js';
import { type Extent, reachOf } from '../../../protocol/extent.js';
import { seededRandom } from '../../../protocol/random.js';
import type { ErrorCounts, StateStore, UnitState } from '../state.js';
import { checkFault, checkKind } from './check.js';
import {
  type ArmedFault,
  DEFAULT_SEEK_MS,
  type Fault,
  type FaultKind,
  type FaultPhase,
  faultKinds,
} from './kinds.js';

const MAX_FAULTS = 256;

/** What `seededRandom` adds to its state at each draw, so a sequence can be resumed anywhere. */
const DRAW_STEP = 0x9e3779b9;

/** A moment at which a fault could strike. */
export interface Occasion {
  readonly cdb?: Uint8Array | undefined;
  /** The blocks at stake, if the CDB does not name them. */
  readonly extent?: Extent | undefined;
  readonly phase?: FaultPhase | undefined;
  readonly flag?: number | undefined;
  /** This is where a fault that names no phase strikes. */
  readonly isDefaultPhase?: boolean | undefined;
}

export function hasFault({ faults }: Readonly<UnitState>, wanted: FaultKind): boolean {
  return faults.length > 0 && faults.some(({ kind }) => kind === wanted);
}

/** How long the sanitize or format that starts now takes, if a fault says. */
export function slowEraseMs(store: StateStore): number | undefined {
  return new Faults(store).strike('slow-erase')?.delayMs;
}

/** The faults of one unit. They live in its state, which the caller keeps refreshed. */
export class Faults {
  readonly #store: StateStore;
  readonly #unitType: string | undefined;

  constructor(store: StateStore, unitType?: string) {
    this.#store = store;
    this.#unitType = unitType;
  }

  get armed(): boolean {
    return this.#store.current.faults.length > 0;
  }

  add(fault: Fault): void {
    checkFault(fault);
    if (faultKinds[fault.kind].level === 'sata' && this.#unitType !== 'sata-disk') {
      throw new UsageError(`only a SATA disk takes the ${fault.kind} fault`, {
        hint: 'Add one with `scsi emu attach NAME --type sata-disk`.',
      });
    }
    if (faultKinds[fault.kind].level === 'disk' && !(this.#unitType ?? 'disk').endsWith('disk')) {
      throw new UsageError(`only a disk takes the ${fault.kind} fault`, { hint: 'Try emu:disk.' });
    }
    if (faultKinds[fault.kind].level === 'shelf' && this.#unitType !== 'enclosure') {
      throw new UsageError(`only a shelf's first controller takes the ${fault.kind} fault`, {
        hint: 'Add a shelf with `scsi emu attach NAME --type enclosure`.',
      });
    }
    const onTape = this.#unitType?.endsWith('tape') ?? false;
    if (faultKinds[fault.kind].level === 'tape' && !onTape) {
      throw new UsageError(`only a tape drive takes the ${fault.kind} fault`, {
        hint: 'Add one with `scsi emu attach NAME --type tape`.',
      });
    }
    if (faultKinds[fault.kind].level !== 'tape' && onTape && fault.lba !== undefined) {
      throw new UsageError(`the ${fault.kind} fault cannot be aimed at a block of a tape`, {
        hint: 'Use read-error or write-error, or aim with an opcode.',
      });
    }
    // Through JSON, so that a store in memory holds just what a file would.
    const armed: ArmedFault = JSON.parse(JSON.stringify(fault));
    if (faultKinds[armed.kind].takes.includes('delayMs')) armed.delayMs ??= DEFAULT_SEEK_MS;
    this.#store.update(({ faults }) => {
      if (faults.length >= MAX_FAULTS) {
        throw new UsageError(`a unit can have at most ${MAX_FAULTS} faults`, {
          hint: 'Clear some. One fault can cover a whole range of blocks.',
        });
      }
      faults.push(armed);
    });
  }

  list(): Fault[] {
    return this.#store.current.faults.map(copyOf);
  }

  /** Removes all faults, or all of one kind, and says how many there were. */
  clear(kind?: FaultKind): number {
    if (kind !== undefined) checkKind(kind);
    return this.#store.update((state) => {
      const before = state.faults.length;
      state.faults = state.faults.filter((fault) => kind !== undefined && fault.kind !== kind);
      if (kind === undefined || kind === 'bad-block') delete state.uncorrected;
      return before - state.faults.length;
    });
  }

  /** Counts a command that met a bad block, until such faults are cleared. */
  countError(access: keyof ErrorCounts): void {
    this.#store.update((state) => {
      state.uncorrected = {
        ...state.uncorrected,
        [access]: (state.uncorrected?.[access] ?? 0) + 1,
      };
    });
  }

  /** The fault of this kind that strikes now, if any. The hit is counted. */
  strike(kind: FaultKind, at: Occasion = {}): Fault | undefined {
    if (!this.armed) return undefined;
    const [first] = candidates(this.#store.current.faults, kind, at);
    if (!first) return undefined;
    if (first.times === undefined && first.rate === undefined) return copyOf(first);
    // Chosen again from the newest state: another process may have taken the last hit.
    return this.#store.update(({ faults }) => {
      const hit = candidates(faults, kind, at).find(draw);
      if (!hit) return undefined;
      const struck = copyOf(hit);
      if (hit.times !== undefined && --hit.times === 0) faults.splice(faults.indexOf(hit), 1);
      return struck;
    });
  }
}

/** Oldest first, except that a transfer meets bad blocks in the order of their addresses. */
function candidates(faults: readonly ArmedFault[], kind: FaultKind, at: Occasion): ArmedFault[] {
  const found = faults.filter((fault) => fault.kind === kind && matches(fault, at));
  return kind === 'bad-block' ? found.sort((a, b) => (a.lba ?? 0) - (b.lba ?? 0)) : found;
}

function matches(fault: Fault, at: Occasion): boolean {
  const { cdb, phase, isDefaultPhase } = at;
  const { takes, spares } = faultKinds[fault.kind];
  if (takes.includes('phase') && !(fault.phase ? fault.phase === phase : isDefaultPhase)) {
    return false;
  }
  if (fault.opcode === undefined ? cdb && spares?.(cdb) : fault.opcode !== cdb?.[0]) return false;
  if (fault.flag !== at.flag) return false;
  if (fault.lba === undefined) return true;
  const extent = at.extent ?? (cdb && reachOf(cdb));
  if (!extent) return false;
  const end = Math.min(extent.lba + extent.blocks, fault.lba + (fault.blocks ?? 1));
  return Math.max(extent.lba, fault.lba) < end;
}

/** Whether chance lets the fault strike. It moves one step along its sequence. */
function draw(fault: ArmedFault): boolean {
  const { rate, seed = 0, draws = 0 } = fault;
  if (rate === undefined) return true;
  fault.draws = draws + 1;
  return seededRandom(seed + Math.imul(draws, DRAW_STEP))() < rate;
}

function copyOf({ draws: _, ...fault }: ArmedFault): Fault {
  return fault.sense ? { ...fault, sense: { ...fault.sense } } : fault;
}
