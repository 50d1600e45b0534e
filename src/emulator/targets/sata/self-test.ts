import { SelfTestCode } from '../../../protocol/self-test-code.js';
import { startSelfTest } from '../disk/self-test.js';
import { zeros } from '../layout.js';
import { abortRun, isRunning, progressOf } from '../operations/operation.js';
import type { SelfTestRecord } from '../operations/self-test.js';
import { AttributeId, rawValue } from './attributes.js';
import { type AtaDisk, AtaError } from './command.js';
import { littleEndian, sector, withChecksum } from './sector.js';

/** LBA MID and LBA HIGH when a threshold is exceeded, or a captive test has failed. */
export const SMART_FAILED = 0x2cf400;

const ABORT = 0x7f;
/** Tests are stored as those of a SCSI disk are. This gives the code for each ATA subcommand. */
const codes = new Map<number, number>([
  [0x01, SelfTestCode.backgroundShort],
  [0x02, SelfTestCode.backgroundExtended],
  [0x81, SelfTestCode.foregroundShort],
  [0x82, SelfTestCode.foregroundExtended],
]);
const Result = { passed: 0x00, aborted: 0x10, reset: 0x20, readFailure: 0x70, running: 0xf0 };

/** SMART EXECUTE OFF-LINE IMMEDIATE. A new test aborts one that is running. */
export function executeSelfTest({ store, image }: AtaDisk, subcommand: number): undefined {
  const code = codes.get(subcommand);
  if (code === undefined && subcommand !== ABORT) throw new AtaError();
  store.update(({ selfTests }) => abortRun(selfTests?.[0], 'command'));
  if (code === undefined) return;
  const { lastsMs, badLba } = startSelfTest(store, image, code);
  if (lastsMs === 0 && badLba !== undefined) throw new AtaError({ lba: SMART_FAILED });
}

/** The result in the high half, and the tenths that remain in the low. */
export function executionStatus(test: SelfTestRecord | undefined): number {
  if (!test) return Result.passed;
  const progress = progressOf(test);
  if (progress !== undefined) return Result.running | Math.min(9, Math.ceil((1 - progress) * 10));
  if (test.abortedBy) return test.abortedBy === 'command' ? Result.aborted : Result.reset;
  return test.badLba === undefined ? Result.passed : Result.readFailure;
}

/** The newest tests that have ended, oldest first. */
function descriptors(disk: AtaDisk, most: number, lbaBytes: number): number[][] {
  const hours = littleEndian(rawValue(disk, AttributeId.powerOnHours), 2);
  const ended = (disk.store.current.selfTests ?? []).filter((test) => !isRunning(test));
  return ended
    .slice(0, most)
    .reverse()
    .map((test) => {
      const status = executionStatus(test);
      const [subcommand = 0] = [...codes].find(([, code]) => code === test.code) ?? [];
      const lba = status === Result.readFailure ? (test.badLba ?? 0) : 0;
      const fitted = Math.min(lba, 256 ** lbaBytes - 1);
      return [subcommand, status, ...hours, 0, ...littleEndian(fitted, lbaBytes), ...zeros(15)];
    });
}

export function selfTestLog(disk: AtaDisk): Uint8Array {
  const tests = descriptors(disk, 21, 4);
  return withChecksum(sector({ 0: [1, 0], 2: tests.flat(), 508: [tests.length] }));
}

export function extendedSelfTestLog(disk: AtaDisk): Uint8Array {
  const tests = descriptors(disk, 19, 6);
  return withChecksum(sector({ 0: [1, 0, tests.length, 0], 4: tests.flat() }));
}
