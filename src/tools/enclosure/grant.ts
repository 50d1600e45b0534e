import { receiveDiagnosticResults } from '../../protocol/commands/diagnostics.js';
import { SesPage } from '../../protocol/ses/pages.js';
import { allow, any, grant } from '../grants/declare.js';

export const shelfPages = allow(
  receiveDiagnosticResults,
  { pageCodeValid: true, page: Object.values(SesPage), allocationLength: any },
  { types: ['enclosure'] },
);

// `locate` has no grant: the lights' place in the control page differs from shelf to shelf.
export const enclosureGrants = {
  enclosure: grant({ devices: { types: ['enclosure'] }, commands: [shelfPages] }),
};
