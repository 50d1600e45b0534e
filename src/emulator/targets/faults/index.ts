export { Faults, type Occasion } from './faults.js';
export { type Fault, type FaultKind, type FaultPhase, faultKinds, faultPhases } from './kinds.js';
export { withFaults } from './with-faults.js';
