// What an ATA disk's status byte and self-test log say.
import { type AtaSelfTestEntry, isFailedSelfTest } from '../../protocol/ata/logs.js';
import type { SelfTestStatus } from './status.js';

const RUNNING = 15;
const CAPTIVE = 0x80;
const KINDS = ['offline', 'short', 'extended', 'conveyance', 'selective'];
const RESULTS = [
  'passed',
  'was aborted by the host',
  'was interrupted by a reset',
  'failed with a fatal error',
  'failed in an unknown part',
  'failed in its electrical part',
  'failed in its servo or seek part',
  'failed in its read part',
  'failed, and handling damage is suspected',
];

export const isRunning = (status: number): boolean => status >> 4 === RUNNING;
export const isExtended = ({ code }: AtaSelfTestEntry): boolean => (code & ~CAPTIVE) === 2;

/** With no `code`, the status byte comes from the SMART data, which does not name the test. */
export function statusOfAtaEntry(
  entry: Pick<AtaSelfTestEntry, 'status'> & Partial<AtaSelfTestEntry>,
): SelfTestStatus {
  const { code, status, firstFailureLba } = entry;
  const test =
    code === undefined ? 'self-test' : `${KINDS[code & ~CAPTIVE] ?? "a vendor's"} self-test`;
  if (isRunning(status)) {
    const progress = Math.max(0, 10 - (status & 15)) / 10;
    return { state: 'running', description: `${test} in progress`, progress };
  }
  const result = status >> 4;
  const description = `${test} ${RESULTS[result] ?? `ended with the reserved result ${result}`}`;
  if (isFailedSelfTest(status)) {
    const where = firstFailureLba === undefined ? '' : `, at LBA ${firstFailureLba}`;
    return { state: 'failed', description: description + where, firstFailureLba };
  }
  return { state: result === 0 ? 'passed' : result <= 2 ? 'aborted' : 'unknown', description };
}
