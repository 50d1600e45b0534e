import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { errorCode, ScsiError } from '../../protocol/errors.js';
import { demoDisc } from '../media/demo-disc.js';
import { openRawImage } from '../media/raw-image.js';
import { cdromUnit } from '../targets/cdrom.js';
import { diskUnit } from '../targets/disk.js';
import { legacyCdromUnit } from '../targets/legacy-cdrom.js';
import type { UnitSetup } from '../targets/primary.js';
import type { Unit } from '../targets/unit.js';
import { loadUnits, type UnitConfig } from './config.js';
import { UnitHold } from './holds.js';
import { LockFolder } from './lock-folder.js';
import { StateFile } from './state-file.js';

/** A unit of a stored machine, held open. */
export interface OpenUnit {
  readonly config: UnitConfig;
  readonly unit: Unit;
  /** Enters or leaves command mode. */
  setExclusive(exclusive: boolean): Promise<void>;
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

/** Opens `emu:NAME` or `emu:ID[:LUN]` of the machine in `home`, which is made if need be. */
export function openUnit(home: string, name: string): OpenUnit {
  const undoList: (() => void)[] = [];
  const defer: Defer = (undo) => undoList.unshift(undo);
  const close = (): void => {
    for (const undo of undoList.splice(0)) undo();
  };
  try {
    const locks = new LockFolder(join(home, 'locks'));
    const units = loadUnits(home, locks);
    const config = findUnit(units, name);
    const hold = new UnitHold(locks, config);
    defer(() => hold.release());
    const store = new StateFile(join(home, `${config.name}.state.json`), locks);
    defer(() => store.close());
    const luns = units.flatMap(({ id, lun }) => (id === config.id ? [lun] : [])).sort();
    const setup = { identity: config.identity, store, luns: () => luns };
    return {
      config,
      unit: buildUnit(home, config, setup, defer),
      setExclusive: async (on) => (on ? hold.enterCommandMode() : hold.leaveCommandMode()),
      close,
    };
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
      return cdromUnit(setup, demoDisc());
    case 'legacy-cdrom':
      return legacyCdromUnit(setup, demoDisc());
  }
}

function findUnit(units: readonly UnitConfig[], name: string): UnitConfig {
  const found = units.find(({ name: own, id, lun }) =>
    [`emu:${own}`, `emu:${id}:${lun}`, lun === 0 && `emu:${id}`].includes(name),
  );
  if (found) return found;
  const known = units.map((unit) => `emu:${unit.name} (emu:${unit.id}:${unit.lun})`);
  throw new ScsiError('ENXIO', `there is no emulated unit ${name}`, {
    hint: `The units are ${known.join(', ') || 'none'}.`,
  });
}

function explain(cause: unknown, home: string): unknown {
  const code = errorCode(cause);
  if (cause instanceof ScsiError || !(cause instanceof Error) || !code) return cause;
  return new ScsiError(code, `cannot use the emulated machine in ${home}: ${cause.message}`, {
    hint: 'Set SCSI_EMU_HOME to a folder that you can write to.',
    cause,
  });
}
