import type { DeviceTypeName } from '../../protocol/device-type.js';
import type { Finding } from './finding.js';
import type { CheckSubject } from './subject.js';

export interface DriveCheck {
  readonly id: string;
  readonly requirement: string;
  /** Defaults to every type. */
  readonly types?: readonly DeviceTypeName[];
  /** If the unit refuses a command, the refusal may be thrown: it is then the evidence. */
  run(subject: CheckSubject): Promise<Finding> | Finding;
}
