import type { Outcome, Request } from '../../driver/transport.js';
import { requestSense } from '../../protocol/commands/primary.js';
import type { HostState } from '../../protocol/trace.js';
import { MAY_DISCONNECT, Message } from '../bus/codes.js';

export interface Address {
  /** For messages. */
  readonly name: string;
  readonly id: number;
  readonly lun: number;
}

export interface Completion {
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

/** One command on its way, with all that the state machine must remember between interrupts. */
export class Transaction {
  readonly address: Address;
  readonly request: Request;
  readonly completion: Completion;
  state: HostState = 'initial';
  cdbPointer = 0;
  /** It runs past the data's end over padding. */
  dataPointer = 0;
  savedPointer = 0;
  status: number | undefined;
  /** What to say at the next MESSAGE OUT. */
  outgoing: number | undefined;
  /** The bytes so far of a longer message from the target. */
  incoming: number[] = [];
  /** The message, if any, that explains a bus free now. */
  parting: number | undefined;
  /** The target has the command, and is off the bus. */
  disconnected = false;
  /** Data came with bad parity. */
  garbled = false;
  /** It is the REQUEST SENSE after another command. */
  fetchesSense = false;
  /** Once set, the command is aborted and ends with this. */
  failure: unknown;

  constructor(address: Address, request: Request, completion: Completion) {
    this.address = address;
    this.request = request;
    this.completion = completion;
  }

  /** A LUN other than 0 always needs ATN: without IDENTIFY, the LUN would have to go in the CDB. */
  get selectsWithAtn(): boolean {
    return this.request.disconnect || this.address.lun !== 0 || this.failure !== undefined;
  }

  get identify(): number {
    return Message.identify | (this.request.disconnect ? MAY_DISCONNECT : 0) | this.address.lun;
  }

  get count(): number {
    return Math.min(this.dataPointer, this.request.data.length);
  }
}

const SENSE_LENGTH = 252;
const SENSE_TIMEOUT_MS = 5000;

/** The REQUEST SENSE that follows a CHECK CONDITION. */
export function senseRequest({ disconnect }: Request): Request {
  const { cdb } = requestSense({ allocationLength: SENSE_LENGTH });
  const data = new Uint8Array(SENSE_LENGTH);
  return { cdb, direction: 'in', data, effect: 'query', timeoutMs: SENSE_TIMEOUT_MS, disconnect };
}
