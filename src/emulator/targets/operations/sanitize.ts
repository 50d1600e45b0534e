// What a disk remembers of SANITIZE.
import { readCapacity16 } from '../../../protocol/commands/block.js';
import { logSense } from '../../../protocol/commands/logs.js';
import { reportOneOpcode } from '../../../protocol/commands/opcodes.js';
import { declares } from '../../../protocol/define.js';
import { SenseKey } from '../../../protocol/sense.js';
import { senses } from '../senses.js';
import { type LongOperation, type Run, whileRunning } from './operation.js';

const IN_PROGRESS = { key: SenseKey.notReady, asc: 0x04, ascq: 0x1b };
const TEMPERATURE_PAGE = 0x0d;

export interface SanitizeState {
  /** The last sanitize. If it `fails`, the disk is in failure mode from its end on. */
  sanitize?: (Run & { fails: boolean; unrestricted: boolean }) | undefined;
}

const isHarmless = (cdb: Uint8Array): boolean =>
  declares(readCapacity16.declaration, cdb) ||
  declares(reportOneOpcode.declaration, cdb) ||
  (declares(logSense.declaration, cdb) && logSense.parse(cdb).page === TEMPERATURE_PAGE);

/** Nothing aborts a sanitize, not even a reset. */
export const runningSanitize: LongOperation<SanitizeState> = {
  sense: ({ sanitize }) => whileRunning(sanitize, IN_PROGRESS),
  refuses: (cdb) => !isHarmless(cdb),
};

/** Only the commands that need the medium fail, so the disk itself refuses those. */
export const failedSanitize: LongOperation<SanitizeState> = {
  sense: ({ sanitize }) => (sanitize?.fails ? senses.sanitizeFailed : undefined),
  refuses: () => false,
};
