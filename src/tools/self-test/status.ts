export interface SelfTestStatus {
  /** `none`: the log is empty. `unknown`: the device does not say. */
  state: 'running' | 'passed' | 'failed' | 'aborted' | 'none' | 'unknown';
  description: string;
  /** From 0 to 1, while it runs, if the device says. */
  progress?: number | undefined;
  firstFailureLba?: bigint | undefined;
}

/** Background self-tests in one command set, SCSI's or ATA's. */
export interface Tester {
  /** Text that changes when a test is logged. Undefined if the device has no log. */
  history(): Promise<string | undefined>;
  look(): Promise<{ status: SelfTestStatus; history: string | undefined }>;
  start(kind: 'short' | 'extended'): Promise<void>;
  /** False if no test was running. */
  abort(): Promise<boolean>;
}
