// The long operations that a unit can run. To add one, list it and its stored keys here.
import type { SenseInput } from '../../../protocol/sense-encoder.js';
import { type FormatState, immediateFormat } from './format.js';
import { type LowPowerState, lowPowerCondition } from './low-power.js';
import type { LongOperation } from './operation.js';
import { failedSanitize, runningSanitize, type SanitizeState } from './sanitize.js';
import { backgroundSelfTest, type SelfTestState } from './self-test.js';

/** The part of a unit's state that long operations use. */
export interface OperationsState extends FormatState, LowPowerState, SanitizeState, SelfTestState {
  stopped: boolean;
}

/** If several have something to report, the first wins. */
const operations: readonly LongOperation<OperationsState>[] = [
  immediateFormat,
  runningSanitize,
  failedSanitize,
  backgroundSelfTest,
  lowPowerCondition,
];

/** What REQUEST SENSE reports when no other sense is waiting. */
export function operationSense(state: Readonly<OperationsState>): SenseInput | undefined {
  return operations.map((operation) => operation.sense(state)).find(Boolean);
}

/** The sense with which a long operation refuses this command, if one does. */
export function operationRefusal(
  state: Readonly<OperationsState>,
  cdb: Uint8Array,
): SenseInput | undefined {
  for (const operation of operations) {
    const sense = operation.sense(state);
    if (sense && operation.refuses(cdb)) return sense;
  }
  return undefined;
}

/** The running operations that an accepted command aborts. */
export function operationsAbortedBy(
  state: Readonly<OperationsState>,
  cdb: Uint8Array,
): LongOperation<OperationsState>[] {
  return operations.filter((each) => each.sense(state) && each.isAbortedBy?.(cdb, state));
}

/** Aborts every operation that does not survive a reset. */
export function resetOperations(state: OperationsState): void {
  for (const operation of operations) operation.abort?.(state);
}
