import type { AllowOptions } from './declare.js';

/** Other drives, later Hitachi ones included, use the 1988 opcodes for other things. */
export const on1988Drives: AllowOptions = {
  models: ['CDR-1650S', 'CDR-1750S', 'CDR-3650', 'CDR-3750'].map((product) => ({
    vendor: 'HITACHI',
    product,
  })),
};
