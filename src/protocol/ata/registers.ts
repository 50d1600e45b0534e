// The bits of the two registers in which an ATA disk says how a command ended.

export const AtaStatusBit = { busy: 0x80, ready: 0x40, deviceFault: 0x20, error: 0x01 } as const;

/** By the names that the standard and Linux's log give them. */
export const AtaErrorBit = { ICRC: 0x80, UNC: 0x40, IDNF: 0x10, ABRT: 0x04 } as const;
