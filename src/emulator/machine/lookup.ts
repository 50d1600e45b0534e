import { join } from 'node:path';
import { LockFolder } from '../../locks/lock-folder.js';
import { errorCode, ScsiError } from '../../protocol/errors.js';
import type { StateStore } from '../targets/state.js';
import { loadUnits } from './config.js';
import { StateFile } from './state-file.js';
import { statePath } from './unit-context.js';
import type { UnitConfig } from './unit-types.js';

/** Lends a unit's state without opening the unit, so it works whoever holds that. */
export function withUnitState<Result>(
  home: string,
  name: string,
  use: (store: StateStore, config: UnitConfig) => Result,
): Result {
  let store: StateFile | undefined;
  try {
    const locks = new LockFolder(join(home, 'locks'));
    const config = findUnit(loadUnits(home, locks), name);
    store = new StateFile(statePath(home, config.name), locks);
    return use(store, config);
  } catch (error) {
    throw explain(error, home);
  } finally {
    store?.close();
  }
}

export function findUnit(units: readonly UnitConfig[], name: string): UnitConfig {
  const found = units.find(({ name: own, id, lun }) =>
    [`emu:${own}`, `emu:${id}:${lun}`, lun === 0 && `emu:${id}`].includes(name),
  );
  if (found) return found;
  const known = units.map((unit) => `emu:${unit.name} (emu:${unit.id}:${unit.lun})`);
  throw new ScsiError('ENXIO', `there is no emulated unit ${name}`, {
    hint: `The units are ${known.join(', ') || 'none'}.`,
  });
}

export function explain(cause: unknown, home: string): unknown {
  const code = errorCode(cause);
  if (cause instanceof ScsiError || !(cause instanceof Error) || !code) return cause;
  return new ScsiError(code, `cannot use the emulated machine in ${home}: ${cause.message}`, {
    hint: 'Set SCSI_EMU_HOME to a folder that you can write to.',
    cause,
  });
}
