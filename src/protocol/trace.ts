import type { Direction } from './effect.js';
import type { Sense } from './sense.js';

/** The emulated adapter's ID, which wins every arbitration. */
export const HOST_ID = 7;

/** Something that happened on the way to a unit. Later releases may add kinds. */
export type TraceEvent = CommandEvent | BusEvent;

export type TraceListener = (event: TraceEvent) => void;

/** Seen on every transport. `id` pairs a command with its end. */
export type CommandEvent = { device: string; id: number } & (
  | { type: 'command'; name: string; cdb: Uint8Array; direction: Direction; length: number }
  | { type: 'status'; status: number; count: number; sense?: Sense }
  | { type: 'failure'; code: string; message: string }
);

/** Seen on the emulator. `time` is virtual, in nanoseconds. */
export type BusEvent = { time: number } & (
  | SignalsEvent
  /** Read off the signals. `target` is absent while the bus is free or in arbitration. */
  | { type: 'phase'; phase: BusPhase; target?: number; atn: boolean }
  | { type: 'message'; direction: 'in' | 'out'; target: number; name: string; bytes: number[] }
  /** The host's state machine entered a state for its request to `target`. */
  | { type: 'state'; state: HostState; target: number }
  | { type: 'interrupt'; cause: string }
  | TransferEvent
  /** A line of the driver's message buffer. */
  | { type: 'log'; text: string }
);

/** The bus after any change to it. */
export interface SignalsEvent {
  type: 'signals';
  /** The control lines that are asserted, as a sum of `Line` values. */
  lines: number;
  data: number;
  /** DB(P). Parity is odd, and means nothing in arbitration. */
  parity: boolean;
  /** When ACK rises: how many bytes this one handshake stands for. `data` is the first. */
  burst?: number;
}

/** A hardware transfer has ended. Messages and status, moved by hand, have none. */
export interface TransferEvent {
  type: 'transfer';
  target: number;
  phase: BusPhase;
  method: 'dma32' | 'dma16' | 'fast-handshake' | 'padding';
  count: number;
  /** What was asked for and not moved. */
  residual: number;
  /** For DMA: the channel, and the length of the chain of pages. */
  channel?: number;
  elements?: number;
}

export const Line = {
  IO: 0x01,
  CD: 0x02,
  MSG: 0x04,
  BSY: 0x08,
  SEL: 0x10,
  ATN: 0x20,
  ACK: 0x40,
  REQ: 0x80,
  RST: 0x100,
} as const;

export type BusPhase =
  | 'BUS FREE'
  | 'ARBITRATION'
  | 'SELECTION'
  | 'RESELECTION'
  | 'RESET'
  | 'DATA OUT'
  | 'DATA IN'
  | 'COMMAND'
  | 'STATUS'
  | 'MESSAGE OUT'
  | 'MESSAGE IN';

/** As chapter 7 of the HP manual names them, its spelling of `defaul` included. */
export type HostState =
  | 'initial'
  | 'select'
  | 'select_nodev'
  | 'select_TO'
  | 'transfer_TO'
  | 'reselect'
  | 'scsi_error'
  | 'phase_data_out'
  | 'phase_data_in'
  | 'phase_cmd'
  | 'phase_status'
  | 'phase_mesg_out'
  | 'phase_mesg_in'
  | 'defaul';
