import type { DeviceTypeName } from '../../protocol/device-type.js';
import type { CheckSubject } from './subject.js';

export interface Finding {
  result: 'pass' | 'fail' | 'not-testable';
  evidence: string;
}

export interface DriveCheck {
  readonly id: string;
  readonly requirement: string;
  /** Left out, it applies to every type. */
  readonly types?: readonly DeviceTypeName[];
  /** If the unit refuses a command, the refusal may be thrown: it is then the evidence. */
  run(subject: CheckSubject): Promise<Finding> | Finding;
}

export const pass = (evidence: string): Finding => ({ result: 'pass', evidence });
export const fail = (evidence: string): Finding => ({ result: 'fail', evidence });
export const notTestable = (evidence: string): Finding => ({
  result: 'not-testable',
  evidence,
});
export const passIf = (good: boolean, evidence: string): Finding => (good ? pass : fail)(evidence);
