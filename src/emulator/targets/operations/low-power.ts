import { formatUnit, reassignBlocks } from '../../../protocol/commands/block.js';
import { sendDiagnostic } from '../../../protocol/commands/diagnostics.js';
import { sanitizeOverwrite } from '../../../protocol/commands/sanitize.js';
import { extentOf } from '../../../protocol/extent.js';
import { SenseKey } from '../../../protocol/sense.js';
import type { LongOperation } from './operation.js';

export interface LowPowerState {
  /** While a disk is idle or in standby, the qualifier of the sense 5E that says which. */
  lowPower?: number | undefined;
}

const alsoWaking = [formatUnit, reassignBlocks, sanitizeOverwrite, sendDiagnostic].map(
  ({ declaration }) => declaration.opcode,
);

/** A disk in a low power condition is ready, and wakes for a command that needs the medium. */
export const lowPowerCondition: LongOperation<LowPowerState> = {
  sense: ({ lowPower }) =>
    lowPower === undefined ? undefined : { key: SenseKey.noSense, asc: 0x5e, ascq: lowPower },
  refuses: () => false,
  isAbortedBy: (cdb) => extentOf(cdb) !== undefined || alsoWaking.includes(cdb[0] ?? 0),
  abort(state) {
    delete state.lowPower;
  },
};
