import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { LockFolder } from '../../locks/lock-folder.js';
import { Faults, withFaults } from '../targets/faults/index.js';
import { resetState } from '../targets/state.js';
import type { Unit } from '../targets/unit.js';
import { loadUnits } from './config.js';
import { UnitHold } from './holds.js';
import { explain, findUnit, withUnitState } from './lookup.js';
import type { MediaPlace } from './media.js';
import { UnitContext } from './unit-context.js';
import type { UnitConfig } from './unit-types.js';
import { unitTypes } from './unit-types.js';

/** One handle's hold on a unit of a stored machine. */
export interface HeldUnit {
  readonly config: UnitConfig;
  /** Opens the unit's medium and state. */
  start(): Promise<RunningUnit>;
  /** Enters or leaves command mode. */
  setExclusive(exclusive: boolean): Promise<void>;
  release(): void;
}

export interface RunningUnit {
  readonly unit: Unit;
  readonly faults: Faults;
  /** Takes in what other processes have changed. */
  refresh(): Promise<void> | undefined;
  close(): void;
}

export function machineHome(): string {
  const { SCSI_EMU_HOME, XDG_STATE_HOME = '' } = process.env;
  if (SCSI_EMU_HOME) return resolve(SCSI_EMU_HOME);
  // The XDG specification says to ignore a relative path.
  const state = isAbsolute(XDG_STATE_HOME) ? XDG_STATE_HOME : join(homedir(), '.local', 'state');
  return join(state, 'scsi-toolkit');
}

/** Holds `emu:NAME` or `emu:ID[:LUN]` of the machine in `home`, which is made if need be. */
export function holdUnit(home: string, name: string): HeldUnit {
  try {
    const locks = new LockFolder(join(home, 'locks'));
    // In one step, so that the unit cannot be detached in between.
    const { config, hold } = locks.withMutex(() => {
      const config = findUnit(loadUnits(home, locks), name);
      return { config, hold: new UnitHold(locks, config) };
    });
    return {
      config,
      start: () => startUnit({ home, locks }, config),
      setExclusive: async (on) => (on ? hold.enterCommandMode() : hold.leaveCommandMode()),
      release: () => hold.release(),
    };
  } catch (error) {
    throw explain(error, home);
  }
}

/** Tells the chosen LUNs of a target that it was reset. */
export function resetTarget(home: string, id: number, chosen: (lun: number) => boolean): void {
  for (const unit of loadUnits(home, new LockFolder(join(home, 'locks')))) {
    if (unit.id !== id || !chosen(unit.lun)) continue;
    withUnitState(home, `emu:${unit.name}`, (store) => store.update(resetState));
  }
}

export async function startUnit(place: MediaPlace, config: UnitConfig): Promise<RunningUnit> {
  let context: UnitContext | undefined;
  try {
    const opened = new UnitContext(place, config, () => loadUnits(place.home, place.locks));
    context = opened;
    const unit = await unitTypes[config.type].build(opened);
    await opened.refresh();
    const faults = new Faults(opened.setup.store);
    return {
      unit: withFaults(unit, faults, { refresh: () => opened.refreshForCommand() }),
      faults,
      refresh: () => opened.refresh(),
      close: () => opened.close(),
    };
  } catch (error) {
    context?.close();
    throw explain(error, place.home);
  }
}
