// Joins the machine in a folder to this process's model of its bus.
import type { Transport } from '../driver/transport.js';
import type { TraceListener } from '../protocol/trace.js';
import { holdUnit, type RunningUnit, resetTarget } from './machine/machine.js';
import { appendMessage } from './machine/message-buffer.js';
import { Stack } from './stack.js';

interface Running {
  readonly stack: Stack;
  /** By name. Handles share a unit, so that one can close while another's command is in progress. */
  readonly units: Map<string, { unit: RunningUnit; handles: number }>;
}

/** By folder, while any unit of it is open. */
const machines = new Map<string, Running>();

export async function openStored(
  home: string,
  name: string,
  privileged: boolean,
  trace: TraceListener | undefined,
): Promise<Transport> {
  const held = holdUnit(home, name);
  const { config } = held;
  let started: RunningUnit;
  try {
    started = await held.start();
  } catch (error) {
    held.release();
    throw error;
  }
  const machine = machines.get(home) ?? start(home);
  // If the unit is already open, share it. Starting a second copy only checked its files.
  const shared = machine.units.get(config.name) ?? { unit: started, handles: 0 };
  if (shared.unit !== started) started.close();
  const { stack, units } = machine;
  const { unit } = shared;
  shared.handles++;
  machines.set(home, machine);
  units.set(config.name, shared);
  stack.slots(config.id).set(config.lun, unit);

  return stack.transport({
    address: { name: `emu:${config.name}`, id: config.id, lun: config.lun },
    privileged,
    trace,
    refresh: unit.refresh,
    setExclusive: held.setExclusive,
    close() {
      held.release();
      if (--shared.handles > 0) return;
      stack.slots(config.id).delete(config.lun);
      units.delete(config.name);
      if (units.size === 0) machines.delete(home);
      unit.close();
    },
  });
}

function start(home: string): Running {
  const stack: Stack = new Stack({
    seed: 1,
    dmaChannels: 2,
    log: (text) => appendMessage(home, text),
    wasReset: (id) => resetTarget(home, id, (lun) => !stack.slots(id).has(lun)),
  });
  return { stack, units: new Map() };
}
