import { hexNumber } from '../../protocol/hex.js';
import { type BusPhase, Line } from '../../protocol/trace.js';

/** Of a set of IDs, as the data lines show one. */
export function highestId(ids: number): number {
  return 31 - Math.clz32(ids);
}

export function lowestId(ids: number): number {
  return highestId(ids & -ids);
}

/** The transfer phases, as the target shows them on MSG, C/D and I/O. */
export const Phase = {
  dataOut: 0,
  dataIn: Line.IO,
  command: Line.CD,
  status: Line.CD | Line.IO,
  messageOut: Line.MSG | Line.CD,
  messageIn: Line.MSG | Line.CD | Line.IO,
} as const;

export const PHASE_LINES = Line.MSG | Line.CD | Line.IO;

export const phaseNames: Readonly<Record<number, BusPhase>> = {
  [Phase.dataOut]: 'DATA OUT',
  [Phase.dataIn]: 'DATA IN',
  [Phase.command]: 'COMMAND',
  [Phase.status]: 'STATUS',
  [Phase.messageOut]: 'MESSAGE OUT',
  [Phase.messageIn]: 'MESSAGE IN',
};

export const Message = {
  commandComplete: 0x00,
  extended: 0x01,
  saveDataPointer: 0x02,
  restorePointers: 0x03,
  disconnect: 0x04,
  initiatorDetectedError: 0x05,
  abort: 0x06,
  messageReject: 0x07,
  noOperation: 0x08,
  messageParityError: 0x09,
  busDeviceReset: 0x0c,
  /** Plus the LUN, and `MAY_DISCONNECT`. */
  identify: 0x80,
} as const;

export const MAY_DISCONNECT = 0x40;
export const SYNCHRONOUS_REQUEST = 0x01;

/** Whether these bytes are a whole message. An extended one gives its length in its second. */
export function isWholeMessage(bytes: readonly number[]): boolean {
  return bytes[0] !== Message.extended || bytes.length === 2 + (bytes[1] || 256);
}

export function messageName([code = 0, , extendedCode]: readonly number[]): string {
  if (code >= Message.identify) return 'IDENTIFY';
  if (code === Message.extended) {
    return extendedCode === SYNCHRONOUS_REQUEST
      ? 'SYNCHRONOUS DATA TRANSFER REQUEST'
      : 'EXTENDED MESSAGE';
  }
  const [key] = Object.entries(Message).find(([, value]) => value === code) ?? [];
  return key?.replace(/[A-Z]/g, ' $&').toUpperCase() ?? `message ${hexNumber(code)}`;
}
