// Targets that users write, to test their scripts against.
import { DeviceType, type DeviceTypeName } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import { composeUnit } from './compose.js';
import type { Handler } from './handler.js';
import * as primary from './primary.js';
import { CheckCondition, type Unit } from './unit.js';

export interface CustomTarget {
  type: DeviceTypeName;
  removable?: boolean;
  /** Made with `handle`. They come before the built-in INQUIRY, TEST UNIT READY and REPORT LUNS. */
  handlers: readonly Handler[];
}

export function customUnit(
  { identity, store, luns }: primary.UnitSetup,
  { type, removable = false, handlers }: CustomTarget,
): Unit {
  if (!Object.hasOwn(DeviceType, type)) throw new UsageError(`there is no device type "${type}"`);
  const model = { peripheral: DeviceType[type], removable, version: primary.Version.spc3 };
  return composeUnit({
    listsOpcodes: type !== 'cdrom',
    store,
    handlers: [
      ...handlers,
      ...primary.identityCommands(model, identity, luns),
      primary.readiness(() => {}),
    ],
  });
}

/** Ends a handler's command with CHECK CONDITION and this sense. */
export function refuse(key: number, asc: number, ascq = 0): never {
  throw new CheckCondition({ key, asc, ascq });
}
