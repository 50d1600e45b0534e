// What a disk remembers of SANITIZE.
import { readCapacity10, readCapacity16 } from '../../../protocol/commands/block.js';
import { logSense } from '../../../protocol/commands/logs.js';
import { reportOneOpcode } from '../../../protocol/commands/opcodes.js';
import { modeSense6, modeSense10 } from '../../../protocol/commands/primary.js';
import { sanitizeOverwrite } from '../../../protocol/commands/sanitize.js';
import { declares } from '../../../protocol/define.js';
import { SenseKey } from '../../../protocol/sense.js';
import { senses } from '../senses.js';
import { type LongOperation, type Run, whileRunning } from './operation.js';

const IN_PROGRESS = { key: SenseKey.notReady, asc: 0x04, ascq: 0x1b };
const TEMPERATURE_PAGE = 0x0d;
/** Caching, Control, the two Protocol Specific pages, and Informational Exceptions Control. */
const MODE_PAGES = [0x08, 0x0a, 0x18, 0x19, 0x1c];

export interface SanitizeState {
  /** The last sanitize. If it `fails`, the disk is in failure mode from its end on. */
  sanitize?: (Run & { fails: boolean; unrestricted: boolean }) | undefined;
}

/** SBC-4, 4.11.2. It also allows INQUIRY, REPORT LUNS and REQUEST SENSE, which nothing refuses. */
const isAllowed = (cdb: Uint8Array): boolean =>
  [readCapacity10, readCapacity16, reportOneOpcode].some(({ declaration }) =>
    declares(declaration, cdb),
  ) ||
  [modeSense6, modeSense10].some(
    ({ declaration, parse }) => declares(declaration, cdb) && MODE_PAGES.includes(parse(cdb).page),
  ) ||
  (declares(logSense.declaration, cdb) && logSense.parse(cdb).page === TEMPERATURE_PAGE);

/** Nothing aborts a sanitize, not even a reset. */
export const runningSanitize: LongOperation<SanitizeState> = {
  sense: ({ sanitize }) => whileRunning(sanitize, IN_PROGRESS),
  refuses: (cdb) => !isAllowed(cdb),
};

/** Failure mode outlasts a reset too. Only another SANITIZE ends it. */
export const failedSanitize: LongOperation<SanitizeState> = {
  sense: ({ sanitize }) => (sanitize?.fails ? senses.sanitizeFailed : undefined),
  refuses: (cdb) => !isAllowed(cdb) && cdb[0] !== sanitizeOverwrite.declaration.opcode,
};
