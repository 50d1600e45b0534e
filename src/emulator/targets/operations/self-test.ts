import { formatUnit, startStopUnit } from '../../../protocol/commands/block.js';
import { sanitizeOverwrite } from '../../../protocol/commands/sanitize.js';
import { SenseKey } from '../../../protocol/sense.js';
import { abortRun, type LongOperation, type Run, whileRunning } from './operation.js';

export const SELF_TEST_IN_PROGRESS = { asc: 0x04, ascq: 0x09 };
const REPORTED = { key: SenseKey.noSense, ...SELF_TEST_IN_PROGRESS };

export interface SelfTestRecord extends Run {
  /** As in SEND DIAGNOSTIC. */
  code: number;
  /** The first block that was bad when the test began. */
  badLba?: number;
}

export interface SelfTestState {
  /** A disk's self-tests, newest first. */
  selfTests?: SelfTestRecord[];
}

/** The disk works as usual during a background self-test. A stop, format or sanitize aborts it. */
export const backgroundSelfTest: LongOperation<SelfTestState & { stopped: boolean }> = {
  sense: ({ selfTests }) => whileRunning(selfTests?.[0], REPORTED),
  refuses: () => false,
  isAbortedBy: ([opcode], { stopped }) =>
    opcode === formatUnit.declaration.opcode ||
    opcode === sanitizeOverwrite.declaration.opcode ||
    (opcode === startStopUnit.declaration.opcode && stopped),
  abort: ({ selfTests }) => void abortRun(selfTests?.[0]),
};
