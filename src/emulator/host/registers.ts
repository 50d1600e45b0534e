// The registers of the Fujitsu MB87030 SCSI protocol controller (SPC).

export const Register = {
  SCTL: 1,
  SCMD: 2,
  /** Synchronous transfer, which the driver leaves off. The HP manual calls it PMOD. */
  TMOD: 3,
  /** Writing a bit clears it. */
  INTS: 4,
  /** The control lines, as `Line` numbers them. */
  PSNS: 5,
  SSTS: 6,
  SERR: 7,
  /** The phase that a transfer expects. */
  PCTL: 8,
  /** The data lines; the IDs for a selection, or after a reselection. */
  TEMP: 11,
  TCH: 12,
  TCM: 13,
  TCL: 14,
} as const;

export const Sctl = {
  interrupts: 0x01,
  reselection: 0x02,
  parity: 0x08,
  arbitration: 0x10,
} as const;

export const Scmd = {
  busRelease: 0x00,
  select: 0x20,
  resetAtn: 0x40,
  setAtn: 0x60,
  transfer: 0x80,
  transferPause: 0xa0,
  resetAck: 0xc0,
  setAck: 0xe0,
  /** Added to `transfer`: the processor feeds the data, not a DMA channel. */
  programmed: 0x04,
  pullReset: 0x10,
} as const;

export const Ints = {
  reset: 0x01,
  hardwareError: 0x02,
  timeout: 0x04,
  serviceRequired: 0x08,
  commandComplete: 0x10,
  disconnected: 0x20,
  reselected: 0x40,
  selected: 0x80,
} as const;

export const Ssts = { connected: 0x80, selecting: 0x20, transferring: 0x10 } as const;

export const Serr = { dataParity: 0xc0 } as const;

/** What feeds the chip's data register in a transfer: a DMA channel, or the processor. */
export interface DataPath {
  readonly nanosecondsPerByte: number;
  /** Copies the next `count` bytes from the bus's buffer if `input`, else to it. */
  move(bus: Uint8Array, start: number, count: number, input: boolean): void;
}
