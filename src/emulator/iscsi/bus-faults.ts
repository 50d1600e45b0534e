// The faults that strike in a phase of the bus, which iSCSI has to show in other ways.
import type { Faults } from '../targets/faults/index.js';
import type { FaultPhase } from '../targets/faults/kinds.js';
import type { Task } from './task.js';

const kinds = ['bus-reset', 'bus-free', 'parity'] as const;

export type PhaseFault = (typeof kinds)[number];

/** Strikes before the unit has seen the command. */
export function faultBefore(faults: Faults, { cdb, wanted }: Task): PhaseFault | undefined {
  const phases: FaultPhase[] = ['message-out', 'command'];
  return strike(faults, cdb, wanted > 0 ? [...phases, 'data-out'] : phases, 'data-out');
}

/** Strikes once the command has had its effect. */
export function faultAfter(faults: Faults, task: Task, dataIn: boolean): PhaseFault | undefined {
  const phases: FaultPhase[] = ['status', 'message-in'];
  if (dataIn) return strike(faults, task.cdb, ['data-in', ...phases], 'data-in');
  return strike(faults, task.cdb, phases, task.wanted > 0 ? 'data-out' : 'status');
}

function strike(
  faults: Faults,
  cdb: Uint8Array,
  phases: readonly FaultPhase[],
  defaultPhase: FaultPhase,
): PhaseFault | undefined {
  for (const phase of phases) {
    const at = { cdb, phase, isDefaultPhase: phase === defaultPhase };
    const struck = kinds.find((kind) => faults.strike(kind, at));
    if (struck) return struck;
  }
  return undefined;
}
