// Kept out of options.ts, so that only the verbs with this flag load the vendors' code.
import { dialects } from '../tools/shared/dialect.js';
import { vendorNames, vendors } from '../vendors/index.js';

export const dialectLegend = vendorNames
  .map((name) => `${name}: the ${vendors[name].driveName}`)
  .join(', ');

export const dialect = {
  choices: dialects,
  requiresArg: true,
  describe: `The drive's command set (${dialectLegend}); else INQUIRY decides`,
} as const;
