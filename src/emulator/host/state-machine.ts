import { ScsiError, TimeoutError, TransportError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import type { HostState } from '../../protocol/trace.js';
import { HOST_ID } from '../../protocol/trace.js';
import type { Bus } from '../bus/bus.js';
import { MILLISECOND, type Timer } from '../bus/clock.js';
import { Message, Phase } from '../bus/codes.js';
import type { Dma } from './data-paths.js';
import { InterfaceDriver, type InterruptClient } from './interface-driver.js';
import * as phases from './phases.js';
import type { Transaction } from './transaction.js';

const phaseStates: Readonly<Record<number, HostState>> = {
  [Phase.dataOut]: 'phase_data_out',
  [Phase.dataIn]: 'phase_data_in',
  [Phase.command]: 'phase_cmd',
  [Phase.status]: 'phase_status',
  [Phase.messageOut]: 'phase_mesg_out',
  [Phase.messageIn]: 'phase_mesg_in',
};

const phaseActions = {
  phase_data_out: phases.sendData,
  phase_data_in: phases.receiveData,
  phase_cmd: phases.sendCommand,
  phase_status: phases.receiveStatus,
  phase_mesg_out: phases.sendMessage,
  phase_mesg_in: phases.receiveMessage,
};

const hint = '`scsi dmesg` and --trace show what happened on the bus.';

export interface StateMachineOwner {
  /** Returns a transaction that must come next on the same device, if there is one. */
  ended(transaction: Transaction): Transaction | undefined;
  log(text: string): void;
}

/** The first of a device's queue is the one in progress. */
interface DeviceQueue {
  readonly transactions: Transaction[];
  readonly timer: Timer;
}

/**
 * Chapter 7's finite state machine. It keeps nothing on the stack: each interrupt enters it
 * afresh, in the state that software set or for the phase that the target asks for.
 */
export class StateMachine implements InterruptClient {
  readonly #bus: Bus;
  readonly #driver: InterfaceDriver;
  readonly #owner: StateMachineOwner;
  readonly #devices: DeviceQueue[];
  readonly #busQueue: Transaction[] = [];
  /** Whose turn it is on the chip. */
  #current: Transaction | undefined;

  constructor(bus: Bus, dma: Dma, owner: StateMachineOwner) {
    this.#bus = bus;
    this.#owner = owner;
    this.#driver = new InterfaceDriver(bus, dma, this);
    this.#devices = Array.from({ length: HOST_ID }, (_, id) => ({
      transactions: [],
      timer: bus.clock.timer(() => this.#timedOut(id)),
    }));
  }

  enqueue(transaction: Transaction): void {
    if (this.#device(transaction).transactions.push(transaction) === 1)
      this.#run(transaction, 'initial');
    this.dequeue();
  }

  /** The transaction in progress on a target. */
  active(id: number): Transaction | undefined {
    return this.#devices[id]?.transactions[0];
  }

  dequeue(): void {
    if (this.#current || !this.#driver.busIsFree || this.#driver.resetPending) return;
    this.#current = this.#busQueue.shift();
    if (this.#current) this.#run(this.#current, 'select');
  }

  proceed(count: number, garbled: boolean): void {
    const transaction = this.#current;
    if (!transaction) return;
    const { state } = transaction;
    if (state === 'phase_cmd') transaction.cdbPointer += count;
    else transaction.dataPointer += count;
    if (garbled) {
      transaction.garbled = true;
      transaction.outgoing = Message.initiatorDetectedError;
    }
    const aborting = state === 'select' && transaction.failure !== undefined;
    this.#run(transaction, aborting ? 'scsi_error' : this.#followBus(transaction));
  }

  selectionTimedOut(): void {
    if (this.#current) this.#run(this.#current, 'select_nodev');
  }

  reselected(id: number): void {
    // A selection that was under way has lost the bus, and goes back to the head of the queue.
    const loser = this.#current;
    this.#current = undefined;
    if (loser) {
      this.#enter(loser, 'initial');
      this.#busQueue.unshift(loser);
    }

    const transaction = this.active(id);
    if (transaction?.disconnected) this.#run(transaction, 'reselect');
    else
      this.#owner.log(
        `target ${id} reselected with no command waiting; cleared by ${this.#driver.abort()}`,
      );
  }

  busWasReset(): void {
    this.#owner.log('the bus was reset');
    const lost = this.#devices.flatMap(({ transactions: [first] }) =>
      first && (first.disconnected || first === this.#current) ? [first] : [],
    );
    for (const transaction of lost) {
      transaction.failure ??= new TransportError(
        `the bus was reset during a command to ${transaction.address.name}`,
        { hint },
      );
      this.#run(transaction, 'scsi_error');
    }
  }

  #timedOut(id: number): void {
    const transaction = this.active(id);
    // A hardware interrupt goes first, and it shows that the target is alive.
    if (!transaction || (transaction === this.#current && this.#driver.interruptPending)) return;
    this.#run(transaction, transaction.state === 'select' ? 'select_TO' : 'transfer_TO');
    this.dequeue();
  }

  #run(transaction: Transaction, first: HostState | undefined): void {
    for (
      let state = first;
      state;
      state = this.#step(transaction, state, this.#enter(transaction, state))
    );
  }

  /** Returns the state that it leaves. */
  #enter(transaction: Transaction, state: HostState): HostState {
    const previous = transaction.state;
    transaction.state = state;
    this.#device(transaction).timer.stop();
    if (this.#bus.traced)
      this.#bus.emit({
        type: 'state',
        time: this.#bus.clock.now,
        state,
        target: transaction.address.id,
      });
    return previous;
  }

  /** Does one state's work. Returns the next state, or undefined to wait for an interrupt. */
  #step(transaction: Transaction, state: HostState, previous: HostState): HostState | undefined {
    const { name, id } = transaction.address;
    switch (state) {
      case 'initial':
        this.#busQueue.push(transaction);
        return undefined;
      case 'select':
        transaction.outgoing = transaction.selectsWithAtn ? transaction.identify : undefined;
        this.#driver.select(id, transaction.selectsWithAtn);
        return this.#wait(transaction);
      case 'select_nodev':
        transaction.failure ??= new ScsiError('ENXIO', `${name} did not answer selection`, {
          hint,
        });
        return this.#finish(transaction);
      case 'select_TO':
        this.#driver.cancelSelection();
        transaction.failure ??= timeout(transaction);
        return this.#finish(transaction);
      case 'transfer_TO':
        transaction.failure ??= timeout(transaction);
        // A target that is off the bus must be selected to be told.
        return transaction === this.#current ? 'scsi_error' : 'initial';
      case 'reselect':
        this.#leaveBusQueue(transaction);
        this.#current = transaction;
        transaction.disconnected = false;
        transaction.outgoing = undefined;
        return transaction.failure === undefined ? this.#followBus(transaction) : 'scsi_error';
      case 'defaul':
        if (transaction.failure !== undefined) this.#owner.log(`${name} crashed and left the bus`);
        transaction.failure ??= new TransportError(
          `${name} left the bus in the middle of a command`,
          { hint },
        );
        return this.#finish(transaction);
      case 'scsi_error':
        if (transaction === this.#current && this.#driver.connected) {
          const means = this.#driver.abort(
            previous === 'select' ? transaction.identify : undefined,
          );
          this.#owner.log(
            `${name}: command ${hexNumber(transaction.request.cdb[0] ?? 0)} cleared by ${means}`,
          );
        }
        return this.#finish(transaction);
      default: {
        transaction.parting = undefined;
        const result = phaseActions[state](transaction, this.#driver);
        if (result === 'started') return this.#wait(transaction);
        if (transaction.outgoing === Message.messageParityError)
          this.#owner.log(`${name}: parity error in a message`);
        if (result === 'done') return this.#followBus(transaction);
        transaction.failure = result;
        return 'scsi_error';
      }
    }
  }

  #followBus(transaction: Transaction): HostState | undefined {
    if (this.#driver.resetPending) return undefined;
    if (this.#driver.connected) {
      const { phase } = this.#driver;
      if (phase !== undefined) return phaseStates[phase] ?? 'defaul';
      this.#driver.awaitPhase();
      return this.#wait(transaction);
    }
    if (transaction.parting === Message.commandComplete) return this.#finish(transaction);
    if (transaction.parting !== Message.disconnect) return 'defaul';
    transaction.disconnected = true;
    this.#current = undefined;
    return this.#wait(transaction);
  }

  /** The timeout bounds each wait for the target, not the whole command. */
  #wait(transaction: Transaction): undefined {
    this.#device(transaction).timer.start(transaction.request.timeoutMs * MILLISECOND);
  }

  #finish(transaction: Transaction): undefined {
    const { transactions, timer } = this.#device(transaction);
    timer.stop();
    this.#leaveBusQueue(transaction);
    if (transaction === this.#current) this.#current = undefined;
    transactions.shift();
    const sequel = this.#owner.ended(transaction);
    if (sequel) transactions.unshift(sequel);
    if (transactions[0]) this.#run(transactions[0], 'initial');
  }

  #leaveBusQueue(transaction: Transaction): void {
    const place = this.#busQueue.indexOf(transaction);
    if (place >= 0) this.#busQueue.splice(place, 1);
  }

  #device({ address }: Transaction): DeviceQueue {
    return this.#devices[address.id] as DeviceQueue;
  }
}

function timeout({ address, request }: Transaction): TimeoutError {
  const command = hexNumber(request.cdb[0] ?? 0);
  return new TimeoutError(
    `command ${command} to ${address.name} timed out after ${request.timeoutMs / 1000} s, and was aborted`,
    { hint },
  );
}
