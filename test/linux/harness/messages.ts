/** What host and agent say to each other, as one line of JSON each. */
export interface Call {
  id: number;
  script: string;
  timeoutMs: number;
  /** Also the group. Root if absent. */
  uid?: number;
  env?: Record<string, string>;
}

export interface Answer {
  id: number;
  /** As a shell gives it: 128 + the signal for a script that was killed. */
  status: number;
  stdout: string;
  stderr: string;
  /** Why the script did not run to its end. */
  failure?: string;
}

/** The first SCSI ID of the iSCSI LUNs that QEMU passes through. */
export const FIRST_ISCSI_ID = 64;
