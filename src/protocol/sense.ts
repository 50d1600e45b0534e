export const SenseKey = {
  noSense: 0x0,
  recoveredError: 0x1,
  notReady: 0x2,
  mediumError: 0x3,
  hardwareError: 0x4,
  illegalRequest: 0x5,
  unitAttention: 0x6,
  dataProtect: 0x7,
  blankCheck: 0x8,
  vendorSpecific: 0x9,
  copyAborted: 0xa,
  abortedCommand: 0xb,
  equal: 0xc,
  volumeOverflow: 0xd,
  miscompare: 0xe,
  completed: 0xf,
} as const;

/** Why a command ended in CHECK CONDITION. A field that the device did not send is absent. */
export interface Sense {
  format: 'fixed' | 'descriptor' | 'scsi-1';
  /** It concerns an earlier command; the one that received it did not run. */
  deferred: boolean;
  key: number;
  asc?: number;
  ascq?: number;
  /** The key and the additional sense in words. */
  description: string;
  /** Usually the LBA that failed. */
  information?: bigint;
  /** How far a long operation has come, from 0 to 1. */
  progress?: number;
}

export declare function decodeSense(bytes: Uint8Array): Sense | null;
