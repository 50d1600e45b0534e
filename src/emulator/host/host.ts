import timers from 'node:timers';
import type { Outcome, Request } from '../../driver/transport.js';
import { errorMessage, TransportError } from '../../protocol/errors.js';
import { hexBytes } from '../../protocol/hex.js';
import { isSecret } from '../../protocol/secret.js';
import { decodeSense, senseCode } from '../../protocol/sense.js';
import { Status, statusName } from '../../protocol/status.js';
import type { Bus } from '../bus/bus.js';
import { Dma } from './data-paths.js';
import { StateMachine, type StateMachineOwner } from './state-machine.js';
import { type Address, senseRequest, Transaction } from './transaction.js';

// Taken now, so that a test's fake timers do not stop the bus.
const { setImmediate } = timers;
const { nextTick } = process;
/** How often the clock may run before timers, signals and I/O get their turn. */
const RUNS_A_TURN = 16;
const SETTLED = Promise.resolve();
const NO_SENSE = new Uint8Array(0);

/** The host's end of the bus: requests in, outcomes out. It runs the clock while there is work. */
export class Host implements StateMachineOwner {
  readonly dma: Dma;
  readonly #bus: Bus;
  readonly #machine: StateMachine;
  readonly #keepMessage: (text: string) => void;
  #scheduled = false;
  #runs = 0;
  #callerMayHaveMore = false;

  constructor(bus: Bus, dmaChannels: number, keepMessage: (text: string) => void) {
    this.#bus = bus;
    this.#keepMessage = keepMessage;
    this.dma = new Dma(dmaChannels);
    this.#machine = new StateMachine(bus, this.dma, this);
  }

  execute(address: Address, request: Request): Promise<Outcome> {
    const outcome = new Promise<Outcome>((resolve, reject) => {
      this.#machine.enqueue(new Transaction(address, request, { resolve, reject }));
      this.#schedule();
    });
    if (!isSecret(request.data)) return outcome;
    this.#bus.secrets++;
    return outcome.finally(() => this.#bus.secrets--);
  }

  /** Makes the command in progress on a target end with this error. */
  fail(id: number, error: unknown): void {
    const transaction = this.#machine.active(id);
    if (transaction) transaction.failure = error;
  }

  log(text: string): void {
    this.#bus.emit({ type: 'log', time: this.#bus.clock.now, text });
    this.#keepMessage(text);
  }

  ended(transaction: Transaction): Transaction | undefined {
    const { address, request, completion, status, garbled, count } = transaction;
    if (
      status === Status.checkCondition &&
      transaction.failure === undefined &&
      !transaction.fetchesSense
    ) {
      return this.#fetchSense(transaction);
    }
    this.#callerMayHaveMore ||= !this.#machine.active(address.id);
    if (
      transaction.failure !== undefined ||
      status === undefined ||
      (garbled && status === Status.good)
    ) {
      const error =
        transaction.failure ??
        new TransportError(
          `${address.name} ended a command with no valid ${garbled ? 'data' : 'status'}`,
        );
      this.log(errorMessage(error));
      completion.reject(error);
    } else {
      if (status !== Status.good)
        this.log(`${address.name}: ${statusName(status)} for ${hexBytes(request.cdb)}`);
      completion.resolve({ status, count, sense: NO_SENSE });
    }
    return undefined;
  }

  /** It goes ahead of the device's queue, since any other command would clear the sense. */
  #fetchSense({ address, request, completion, count }: Transaction): Transaction {
    const fetch = senseRequest(request);
    const resolve = (fetched: Outcome): void => {
      if (fetched.status === Status.checkCondition) {
        completion.reject(
          new TransportError(
            `a command to ${address.name} failed, and so did the request for its sense`,
            { hint: '`scsi dmesg` and --trace show what happened on the bus.' },
          ),
        );
        return;
      }
      const bytes = fetch.data.subarray(0, fetched.count);
      const sense = decodeSense(bytes);
      const reason = sense ? `${sense.description} (${senseCode(sense)})` : 'CHECK CONDITION';
      this.log(`${address.name}: ${reason} for ${hexBytes(request.cdb)}`);
      completion.resolve({ status: Status.checkCondition, count, sense: bytes });
    };
    const transaction = new Transaction(address, fetch, { resolve, reject: completion.reject });
    transaction.fetchesSense = true;
    return transaction;
  }

  /** Waiting until no promise has work left lets requests that were made together start together. */
  #schedule(): void {
    if (this.#scheduled) return;
    this.#scheduled = true;
    if (++this.#runs % RUNS_A_TURN === 0) setImmediate(this.#runClock);
    else void SETTLED.then(this.#afterPromises);
  }

  /** `nextTick`, called from a promise callback, runs after all other pending promise callbacks. */
  readonly #afterPromises = (): void => nextTick(this.#runClock);

  /** Pauses the clock when a device's queue empties, so that its caller can add the next request. */
  readonly #runClock = (): void => {
    this.#scheduled = false;
    this.#callerMayHaveMore = false;
    while (!this.#callerMayHaveMore) if (!this.#bus.clock.step()) return;
    this.#schedule();
  };
}
