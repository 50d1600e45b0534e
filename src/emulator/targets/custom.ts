// Targets and handlers that users write, to test their scripts against.
import { DeviceType, type DeviceTypeName } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import { composeUnit } from './compose.js';
import type { ComposedUnit, Context, Handler } from './handler.js';
import * as primary from './primary.js';
import { senses } from './senses.js';
import { CheckCondition, type DataOut, type Reply, type Unit } from './unit.js';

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
      ...checkedHandlers('handlers', handlers),
      ...primary.identityCommands(model, identity, luns),
      primary.readiness(() => {}),
    ],
  });
}

/** Ends a handler's command with CHECK CONDITION and this sense. */
export function refuse(key: number, asc: number, ascq = 0): never {
  throw new CheckCondition({ key, asc, ascq });
}

/** Gives a handler's command to the unit's own handler, and returns its reply. */
export function passOn(context: Context): Reply {
  if (!context?.cdb) throw new UsageError("passOn takes a handler's second argument, its context");
  if (!context.overridden) throw new CheckCondition(senses.invalidOpcode);
  return context.overridden();
}

/** Puts a user's handlers before the unit's own. The first in the list is asked first. */
export function withOverrides(unit: Unit | ComposedUnit, overrides?: readonly Handler[]): Unit {
  if (overrides === undefined) return unit;
  if (!('override' in unit))
    throw new UsageError('overrides need a unit with a type, not a unit of your own');
  for (const handler of checkedHandlers('overrides', overrides).reverse()) unit.override(handler);
  return unit;
}

function checkedHandlers(option: string, handlers: readonly Handler[]): Handler[] {
  if (!Array.isArray(handlers) || !handlers.every((each) => each?.firstWrongBit))
    throw new UsageError(`${option} must be a list of handlers, each made with handle()`);
  return handlers.map((handler: Handler) => ({
    ...handler,
    run: (context) => checkedReply(handler.declaration.name, handler.run(context)),
  }));
}

/** The bus runs on virtual time, so it cannot wait for a promise. */
function checkedReply(name: string, reply: Reply): Reply {
  if (!reply || reply instanceof Uint8Array) return reply;
  if (reply instanceof Promise) {
    // Left unhandled, its rejection would end the process.
    reply.catch(() => {});
    throw new UsageError(`the handler of ${name} returned a promise, but cannot be async`, {
      hint: 'Answer at once, or use openTransport, whose execute may be async.',
    });
  }
  if (!Number.isInteger(reply.wants) || reply.wants < 0 || typeof reply.receive !== 'function')
    throw new UsageError(`the handler of ${name} must return nothing, bytes or { wants, receive }`);
  return {
    wants: reply.wants,
    receive(data) {
      const next: unknown = reply.receive(data);
      // `(data) => list.push(data)` returns a number, and `(data) => (kept = data)` bytes.
      if (typeof next !== 'object' || next instanceof Uint8Array) return undefined;
      return checkedReply(name, next as DataOut) as DataOut | undefined;
    },
  };
}
