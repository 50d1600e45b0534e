import type { DriverMessage } from '../../emulator/machine/message-buffer.js';
import type { Fault, FaultKind, FaultPhase, Faults } from '../../emulator/targets/faults/index.js';
import { UsageError } from '../../protocol/errors.js';

export type { DriverMessage, Fault, FaultKind, FaultPhase };

/** Arms a fault on an emulated unit. It lasts, for every process, until used up or cleared. */
export function addFault(name: string, fault: Fault): Promise<void> {
  return onFaults(name, (faults) => faults.add(fault));
}

/** The faults that are armed, oldest first. `times` is what is left. */
export function listFaults(name: string): Promise<Fault[]> {
  return onFaults(name, (faults) => faults.list());
}

/** Removes a unit's faults, or those of one kind. Resolves to how many there were. */
export function clearFaults(name: string, kind?: FaultKind): Promise<number> {
  return onFaults(name, (faults) => faults.clear(kind));
}

/** The emulated machine's message buffer, oldest first. `clear` also empties it. */
export async function driverMessages(options: { clear?: boolean } = {}): Promise<DriverMessage[]> {
  const { clearMessages, readMessages } = await import('../../emulator/machine/message-buffer.js');
  return (options.clear ? clearMessages : readMessages)(await home());
}

// The emulator is imported on first use, to keep start-up fast.
async function home(): Promise<string> {
  return (await import('../../emulator/machine/machine.js')).machineHome();
}

async function onFaults<Result>(name: string, use: (faults: Faults) => Result): Promise<Result> {
  if (typeof name !== 'string' || !name.startsWith('emu:')) {
    throw new UsageError(`only emulated units take faults, and "${name}" is not one`, {
      hint: 'Name a unit such as emu:disk.',
    });
  }
  const { withUnitState } = await import('../../emulator/machine/lookup.js');
  const { Faults } = await import('../../emulator/targets/faults/index.js');
  return withUnitState(await home(), name, (store, { type }) => use(new Faults(store, type)));
}
