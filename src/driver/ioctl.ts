import { MAX_CDB_LENGTH, MIN_CDB_LENGTH } from '../protocol/define.js';
import { ScsiError } from '../protocol/errors.js';
import { isWithin } from '../protocol/fields.js';

/** Enters (1) or leaves (0) command mode. */
export const SIOC_CMD_MODE = 'SIOC_CMD_MODE';
/** Stores the CDB, of 6, 10 or 12 bytes, that `read` and `write` will send. */
export const SIOC_SET_CMD = 'SIOC_SET_CMD';
/** The same for a CDB of 6 to 32 bytes. */
export const SIOC_SET_LONG_CMD = 'SIOC_SET_LONG_CMD';
/** Gives the sense of the last command that had any. */
export const SIOC_XSENSE = 'SIOC_XSENSE';

export const TICKS_PER_SECOND = 50;

export interface scsi_cmd_parms {
  /** The length of the CDB. */
  cmd_type: number;
  /** Bit 0: select with ATN, so that the target may disconnect. */
  cmd_mode: number;
  /** The timeout, at 50 ticks a second. 0 means 5 s. */
  clock_ticks: number;
  /** Bytes past `cmd_type` are ignored. */
  command: ArrayLike<number>;
}

export interface StoredCommand {
  readonly cdb: Uint8Array;
  readonly timeoutMs: number;
  readonly disconnect: boolean;
}

const DEFAULT_TICKS = 5 * TICKS_PER_SECOND;
/** Timeouts reach the kernel and Node's timers as 31 bits of milliseconds. */
export const MAX_TICKS = Math.floor(2 ** 31 / 1000) * TICKS_PER_SECOND;

/**
 * Copies the caller's parameters. A mistake in them is returned, not thrown, because the driver
 * reports `EACCES` first.
 */
export function copyParameters(request: string, parameters: unknown): StoredCommand | ScsiError {
  const { cmd_type, cmd_mode, clock_ticks, command } = (parameters ?? {}) as scsi_cmd_parms;
  const invalid = (reason: string, hint?: string): ScsiError =>
    new ScsiError('EINVAL', `${request}: ${reason}`, { hint });

  if (request === SIOC_SET_CMD && ![6, 10, 12].includes(cmd_type)) {
    return invalid(
      `cmd_type must be 6, 10 or 12, not ${cmd_type}`,
      'SIOC_SET_LONG_CMD takes other lengths.',
    );
  }
  if (!isWithin(cmd_type, MIN_CDB_LENGTH, MAX_CDB_LENGTH)) {
    return invalid(`cmd_type must be from ${MIN_CDB_LENGTH} to ${MAX_CDB_LENGTH}, not ${cmd_type}`);
  }
  if (!isWithin(cmd_mode, 0, 0xff)) return invalid(`cmd_mode must be a byte, not ${cmd_mode}`);
  if (!isWithin(clock_ticks, 0, MAX_TICKS)) {
    return invalid(`clock_ticks must be from 0 to ${MAX_TICKS}, not ${clock_ticks}`);
  }
  if (typeof command !== 'object' || command === null || !(command.length >= cmd_type)) {
    return invalid(`command must hold the ${cmd_type} bytes that cmd_type says`);
  }
  const bytes = Array.from({ length: cmd_type }, (_, index) => command[index] as number);
  const bad = bytes.findIndex((byte) => !isWithin(byte, 0, 0xff));
  if (bad >= 0) return invalid(`command[${bad}] must be a byte, not ${bytes[bad]}`);
  return {
    cdb: Uint8Array.from(bytes),
    timeoutMs: ((clock_ticks || DEFAULT_TICKS) * 1000) / TICKS_PER_SECOND,
    disconnect: (cmd_mode & 1) === 1,
  };
}
