import type { SenseInput } from '../../protocol/sense-encoder.js';
import { Status, statusName } from '../../protocol/status.js';

/** The initiator that is the emulated machine's own adapter, in whichever process. */
export const LOCAL_HOST = 'host';

/** One logical unit: a CDB in, data out. It knows nothing of what carries them. */
export interface Unit {
  /** Returning means GOOD. Here or in `receive`, it throws a `Refusal` for any other status, or `Unfinished`. */
  execute(cdb: Uint8Array, initiator: string): Reply;
  reset(): void;
  /** The sense went with the status, as it does over iSCSI, so REQUEST SENSE has none to give. */
  senseDelivered?(initiator: string): void;
  /** The initiator has gone: forgets its sense, what it was told of, and its RESERVE. */
  disconnect?(initiator: string): void;
  /** For sense that is sent with the status, as iSCSI does. Left out, it is fixed. */
  senseFormat?(): 'fixed' | 'descriptor';
  /** For an opcode that the unit knows. A bus needs it, since a vendor's opcode does not say. */
  cdbLength?(opcode: number): number | undefined;
}

/**
 * Nothing, data in, or a request for data out. Data in is already cut to the allocation length,
 * and is valid only until the unit's next command.
 */
export type Reply = Nothing | Uint8Array | DataOut;

export interface DataOut {
  readonly wants: number;
  /** Takes `wants` bytes, or fewer whole blocks of a WRITE. A list that states its own length then asks for the rest. */
  receive(data: Uint8Array): Nothing | DataOut;
}

// biome-ignore lint/suspicious/noConfusingVoidType: lets a handler end without a return statement
type Nothing = void | undefined;

/** Ends a command with a status other than GOOD, such as BUSY. */
export class Refusal extends Error {
  readonly status: number;

  constructor(status: number) {
    super(statusName(status));
    this.status = status;
  }
}

/** Ends a command with CHECK CONDITION. */
export class CheckCondition extends Refusal {
  readonly sense: SenseInput;

  constructor(sense: SenseInput) {
    super(Status.checkCondition);
    this.sense = sense;
  }
}

/** Ends a command with CHECK CONDITION after data in, as a tape does at a short block. */
export class PartialRead extends CheckCondition {
  readonly data: Uint8Array;

  constructor(sense: SenseInput, data: Uint8Array) {
    super(sense);
    this.data = data;
  }
}

/**
 * Holds back a command's status while the unit works, and takes other commands. What carries the
 * command waits for `ms` by its own clock and then calls `finish`, unless the command is aborted.
 */
export class Unfinished extends Error {
  readonly ms: number;
  /** Returning means GOOD. Any other status is a thrown `Refusal`. */
  readonly finish: () => void;

  constructor(ms: number, finish: () => void) {
    super('the command has not finished');
    this.ms = ms;
    this.finish = finish;
  }
}
