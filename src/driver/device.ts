/// <reference lib="esnext.disposable" preserve="true" />
import type { Command } from '../protocol/define.js';
import type { Inquiry } from '../protocol/replies/inquiry.js';
import type { Sense } from '../protocol/sense.js';
import type { Capacity } from './capacity.js';
import type {
  SIOC_CMD_MODE,
  SIOC_SET_CMD,
  SIOC_SET_LONG_CMD,
  SIOC_XSENSE,
  scsi_cmd_parms,
} from './ioctl.js';
import type { SendOptions } from './requests.js';

/** What every unit says of itself, in the 36 bytes that `open` asks for. */
export interface Identity extends Inquiry {
  deviceType: number;
}

/** An open unit. */
export interface Device extends AsyncDisposable {
  /** As given to `open`; for a name such as `sda` or `serial:TEXT`, the one that it stands for. */
  readonly name: string;
  readonly inquiry: Identity;
  /** As last read. Undefined for an empty drive, and for a type that has no blocks. */
  readonly capacity: Capacity | undefined;
  /** The most bytes that one command can move. */
  readonly maxTransfer: number;
  readonly inCommandMode: boolean;
  /** @internal The warnings, predictions and faults that the unit volunteered, from the open on. */
  readonly exceptions: readonly Sense[];

  ioctl(request: typeof SIOC_CMD_MODE, enter: number | boolean): Promise<void>;
  ioctl(
    request: typeof SIOC_SET_CMD | typeof SIOC_SET_LONG_CMD,
    parameters: scsi_cmd_parms,
  ): Promise<void>;
  ioctl(request: typeof SIOC_XSENSE): Promise<Sense | null>;

  /**
   * In command mode, sends the stored CDB once. Otherwise reads whole blocks at a byte position.
   * Resolves to the bytes moved.
   */
  read(buffer: Uint8Array, position?: number | bigint): Promise<number>;
  /** Block I/O in commands of `transferSize` bytes (whole blocks), which are all queued at once. */
  read(buffer: Uint8Array, position: number | bigint, transferSize: number): Promise<number>;
  /** The same, with data going out. */
  write(buffer: Uint8Array, position?: number | bigint): Promise<number>;
  write(buffer: Uint8Array, position: number | bigint, transferSize: number): Promise<number>;
  /** Sends a built command, if its effect is allowed, and decodes the reply. */
  send<Reply>(command: Command<Reply>, options?: SendOptions): Promise<Reply>;
  /** @internal Has the kernel read the medium's size and partitions again, unless it is in use. */
  refresh?(capacity: Capacity): Promise<void>;
  /** Waits for the calls in flight, then releases the unit. */
  close(): Promise<void>;
}
