import { extentOf } from '../../protocol/extent.js';
import { encodeSense, type SenseInput } from '../../protocol/sense-encoder.js';
import { VARIABLE_LENGTH } from '../../protocol/standards/meanings.js';
import { Status } from '../../protocol/status.js';
import type { Faults } from '../targets/faults/index.js';
import { senses } from '../targets/senses.js';
import {
  type DataOut,
  LOCAL_HOST,
  PartialRead,
  Refusal,
  type Reply,
  Unfinished,
  type Unit,
} from '../targets/unit.js';
import type { Bus } from './bus.js';
import { MILLISECOND } from './clock.js';
import { Message, Phase, SYNCHRONOUS_REQUEST } from './codes.js';
import { Connection, ControllerCheck, Dropped, REQUEST_SENSE } from './connection.js';
import { Mechanism, TRACK_BYTES, TRACK_SWITCH_TIME } from './mechanism.js';
import { type Firmware, type Routine, TargetPort } from './target-port.js';

/** CDB lengths, by the top three bits of the opcode. An unknown vendor's command gets six bytes. */
const groupLengths = [6, 10, 10, 8, 16, 12, 6, 6];
/** 200 ns a transfer, 8 bytes ahead. */
const synchronousOffer = [Message.extended, 3, SYNCHRONOUS_REQUEST, 50, 8];
const SLOW_SEEK_MS = 1000;
const SLOW_SELECTION = 5 * MILLISECOND;

/** A unit behind a controller, with the faults that are armed on it. */
export interface Slot {
  readonly unit: Unit;
  readonly faults: Faults;
}

export interface ControllerWiring {
  readonly random: () => number;
  /** The target is being reset. Units that are not plugged in may need telling. */
  wasReset(): void;
  /** A unit threw something other than a refusal. The target then drops off the bus. */
  crashed(error: unknown): void;
}

/** The target at one ID: it turns phases into a CDB for a unit, and the result into phases. */
export class Controller implements Firmware {
  /** By LUN. */
  readonly slots = new Map<number, Slot>();
  readonly #bus: Bus;
  readonly #port: TargetPort;
  readonly #wiring: ControllerWiring;
  readonly #mechanism: Mechanism;
  readonly #cdbBuffer = new Uint8Array(64);
  readonly #statusBuffer = new Uint8Array(1);
  /** By LUN: the sense of a failure that the unit did not see. */
  readonly #ownSense = new Map<number, SenseInput>();

  constructor(bus: Bus, id: number, wiring: ControllerWiring) {
    this.#bus = bus;
    this.#port = new TargetPort(bus, id, this);
    this.#wiring = wiring;
    this.#mechanism = new Mechanism(wiring.random);
  }

  /** Selection names no LUN, so a fault on any of them silences the target. */
  answersSelection(): boolean {
    for (const { faults } of this.slots.values()) {
      if (faults.armed && faults.strike('no-selection')) return false;
      if (faults.armed && faults.strike('slow-selection')) this.#bus.clock.spend(SLOW_SELECTION);
    }
    return this.slots.size > 0;
  }

  faults(lun: number): Faults | undefined {
    const faults = this.slots.get(lun)?.faults;
    return faults?.armed ? faults : undefined;
  }

  reset(): void {
    this.#ownSense.clear();
    for (const { unit } of this.slots.values()) unit.reset();
    this.#wiring.wasReset();
  }

  resetUnit(lun: number): void {
    this.#ownSense.delete(lun);
    this.slots.get(lun)?.unit.reset();
  }

  *serve(): Routine {
    const connection = new Connection(this.#bus, this.#port, this);
    try {
      let status: number = Status.good;
      try {
        yield* this.#perform(connection);
      } catch (error) {
        status = this.#statusOf(connection, error);
      }
      try {
        yield* this.#sendStatus(connection, status);
      } catch (error) {
        yield* this.#sendStatus(connection, this.#statusOf(connection, error));
      }
      yield* connection.send(Message.commandComplete);
    } catch (error) {
      if (!(error instanceof Dropped || error instanceof Refusal)) this.#wiring.crashed(error);
    }
  }

  #sendStatus(connection: Connection, status: number): Routine {
    this.#statusBuffer[0] = status;
    return connection.move(Phase.status, this.#statusBuffer, 0, 1);
  }

  *#perform(connection: Connection): Routine {
    if (this.#port.attention) yield* connection.takeMessages();
    const insists = connection.faults?.strike('sync-only');
    if (insists || connection.faults?.strike('sync-offer'))
      yield* connection.send(...synchronousOffer);
    if (insists) throw new Dropped();
    const cdb = yield* this.#takeCommand(connection);
    connection.cdb = cdb;

    const extent = extentOf(cdb);
    const delay = (extent ? this.#mechanism.seek(extent) : 0) + faultyDelay(connection);
    if (delay > 0) yield* connection.wait(delay);

    try {
      const reply = this.#execute(connection.lun, cdb);
      if (reply instanceof Uint8Array)
        return yield* this.#moveData(connection, Phase.dataIn, reply);
      for (let wanted = reply as DataOut | undefined; wanted; ) {
        const data = Buffer.allocUnsafe(wanted.wants);
        yield* this.#moveData(connection, Phase.dataOut, data);
        if (extent) yield* connection.wait(TRACK_SWITCH_TIME);
        wanted = wanted.receive(data) as DataOut | undefined;
      }
    } catch (error) {
      if (error instanceof PartialRead) yield* this.#moveData(connection, Phase.dataIn, error.data);
      if (!(error instanceof Unfinished)) throw error;
      yield* connection.wait(error.ms * MILLISECOND);
      error.finish();
    }
  }

  /** The opcode says how many more bytes to ask for. */
  *#takeCommand(connection: Connection): Routine<Uint8Array> {
    const cdb = this.#cdbBuffer;
    yield* connection.move(Phase.command, cdb, 0, 6);
    const opcode = cdb[0] ?? 0;
    const declared = this.slots.get(connection.lun)?.unit.cdbLength?.(opcode);
    let length =
      declared ??
      (opcode >> 5 === 3 && opcode !== VARIABLE_LENGTH ? 6 : (groupLengths[opcode >> 5] ?? 6));
    if (length > 6) yield* connection.move(Phase.command, cdb, 6, length);
    if (opcode === VARIABLE_LENGTH && declared === undefined) {
      length = Math.min(cdb.length, 8 + (cdb[7] ?? 0));
      yield* connection.move(Phase.command, cdb, 8, length);
    }
    return cdb.slice(0, length);
  }

  *#moveData(connection: Connection, phase: number, data: Uint8Array): Routine {
    for (let at = 0; at < data.length; at += TRACK_BYTES) {
      if (at > 0) yield* connection.wait(TRACK_SWITCH_TIME);
      yield* connection.move(phase, data, at, Math.min(data.length, at + TRACK_BYTES));
    }
  }

  #execute(lun: number, cdb: Uint8Array): Reply {
    const held = this.#ownSense.get(lun);
    if (held) this.#ownSense.delete(lun);
    if (held && cdb[0] === REQUEST_SENSE) return encodeSense(held, 'fixed').subarray(0, cdb[4]);
    const slot = this.slots.get(lun);
    if (!slot) throw new ControllerCheck(senses.noSuchLun);
    return slot.unit.execute(cdb, LOCAL_HOST);
  }

  #statusOf({ lun }: Connection, error: unknown): number {
    if (!(error instanceof Refusal)) throw error;
    if (error instanceof ControllerCheck) this.#ownSense.set(lun, error.sense);
    return error.status;
  }
}

function faultyDelay({ faults, cdb }: Connection): number {
  if (faults?.strike('never-reselect', { cdb })) return Number.POSITIVE_INFINITY;
  const slow = faults?.strike('slow-seek', { cdb });
  return slow ? (slow.delayMs ?? SLOW_SEEK_MS) * MILLISECOND : 0;
}
