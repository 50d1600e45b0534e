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

/** Additional sense codes that several tools act on. */
export const NOT_READY = 0x04;
export const INVALID_OPCODE = 0x20;
export const INVALID_FIELD = 0x24;
export const MEDIUM_CHANGED = 0x28;
export const NO_MEDIUM = 0x3a;
