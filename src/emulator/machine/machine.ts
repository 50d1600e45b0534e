import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { demoDisc } from '../media/demo-disc.js';
import { openRawImage } from '../media/raw-image.js';
import { cdromUnit } from '../targets/cdrom.js';
import { diskUnit } from '../targets/disk.js';
import { Faults, withFaults } from '../targets/faults/index.js';
import { legacyCdromUnit } from '../targets/legacy-cdrom.js';
import type { UnitSetup } from '../targets/primary.js';
import { resetState } from '../targets/state.js';
import type { Unit } from '../targets/unit.js';
import { loadUnits, type UnitConfig } from './config.js';
import { UnitHold } from './holds.js';
import { LockFolder } from './lock-folder.js';
import { explain, findUnit, withUnitState } from './lookup.js';
import { StateFile } from './state-file.js';

/** One handle's hold on a unit of a stored machine. */
export interface HeldUnit {
  readonly config: UnitConfig;
  /** Opens the unit's medium and state. */
  start(): RunningUnit;
  /** Enters or leaves command mode. */
  setExclusive(exclusive: boolean): Promise<void>;
  release(): void;
}

export interface RunningUnit {
  readonly unit: Unit;
  readonly faults: Faults;
  /** Takes in what other processes have changed. */
  refresh(): void;
  close(): void;
}

type Defer = (undo: () => void) => void;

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
    const units = loadUnits(home, locks);
    const config = findUnit(units, name);
    const luns = units.flatMap(({ id, lun }) => (id === config.id ? [lun] : [])).sort();
    const hold = new UnitHold(locks, config);
    return {
      config,
      start: () => startUnit(home, locks, config, luns),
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

function startUnit(
  home: string,
  locks: LockFolder,
  config: UnitConfig,
  luns: number[],
): RunningUnit {
  const undoList: (() => void)[] = [];
  const defer: Defer = (undo) => undoList.unshift(undo);
  const close = (): void => {
    for (const undo of undoList.splice(0)) undo();
  };
  try {
    const store = new StateFile(join(home, `${config.name}.state.json`), locks);
    defer(() => store.close());
    const unit = buildUnit(
      home,
      config,
      { identity: config.identity, store, luns: () => luns },
      defer,
    );
    const faults = new Faults(store);
    return { unit: withFaults(unit, faults, store), faults, refresh: () => store.refresh(), close };
  } catch (error) {
    close();
    throw explain(error, home);
  }
}

function buildUnit(home: string, config: UnitConfig, setup: UnitSetup, defer: Defer): Unit {
  switch (config.type) {
    case 'disk': {
      const { path, blocks } = config.medium;
      const image = openRawImage(resolve(home, path), config.blockSize, blocks);
      defer(image.close);
      return diskUnit(setup, image);
    }
    case 'cdrom':
      return cdromUnit(setup, demoDisc);
    case 'legacy-cdrom':
      return legacyCdromUnit(setup, demoDisc);
  }
}
