export { Faults } from './faults.js';
export type { Fault, FaultKind, FaultPhase } from './kinds.js';
export { withFaults } from './with-faults.js';
