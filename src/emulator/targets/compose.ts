import { requestSense } from '../../protocol/commands/primary.js';
import type { SenseInput } from '../../protocol/sense-encoder.js';
import { encodeSense } from '../../protocol/sense-encoder.js';
import { Attentions } from './attention.js';
import { forgetCopies } from './copy-results.js';
import { type ComposedUnit, choose, type Handler, handle, overriding } from './handler.js';
import { opcodeInventory } from './opcodes.js';
import { operationRefusal, operationSense, operationsAbortedBy } from './operations/index.js';
import {
  abortable,
  conflict,
  conflicts,
  dropReserve,
  reservationCommands,
} from './reservations/index.js';
import { senses } from './senses.js';
import { resetState, type StateStore } from './state.js';
import { CheckCondition, type DataOut, type Reply, Unfinished } from './unit.js';

export interface UnitParts {
  readonly store: StateStore;
  readonly handlers: readonly Handler[];
  /** Up to SCSI-2, the top three bits of byte 1 held the LUN. Such a drive ignores them. */
  readonly lunInCdb?: boolean;
  /** Whether it has REPORT SUPPORTED OPERATION CODES. No CD drive does. */
  readonly listsOpcodes?: boolean;
  /** Whether it has RESERVE, RELEASE and persistent reservations. */
  readonly reservable?: boolean;
  /** Why the port that a command came through does not take it, if it does not. */
  portRefusal?(cdb: Uint8Array): SenseInput | undefined;
}

/** Makes a unit of handlers, adding what all share: dispatch, unit attention and REQUEST SENSE. */
export function composeUnit({
  store,
  handlers,
  lunInCdb = false,
  listsOpcodes = true,
  reservable = false,
  portRefusal,
}: UnitParts): ComposedUnit {
  const attentions = new Attentions(store);
  const heldSense = new Map<string, SenseInput>();
  const reportSense = handle(
    requestSense,
    ({ descriptor }, { initiator }) => {
      const sense =
        heldSense.get(initiator) ??
        attentions.take(initiator) ??
        operationSense(store.current) ??
        senses.none;
      return encodeSense(sense, descriptor ? 'descriptor' : 'fixed');
    },
    { despiteAttention: true },
  );
  const all = [...handlers, reportSense];
  if (reservable) all.push(...reservationCommands(store));
  if (listsOpcodes) all.push(opcodeInventory(all));
  const byOpcode = new Map<number | undefined, Handler[]>();
  for (const handler of all) {
    byOpcode.set(handler.opcode, [...(byOpcode.get(handler.opcode) ?? []), handler]);
  }

  function dispatch(cdb: Uint8Array, initiator: string): Reply {
    const candidates = byOpcode.get(cdb[0]) ?? [];
    const shutOut = conflicts(store, cdb, initiator);
    // Of the unit attentions, SAM ranks only a reset above a conflict.
    if (shutOut && !attentions.owesReset(initiator)) throw conflict();
    const attention = !candidates[0]?.despiteAttention && attentions.take(initiator);
    if (attention) throw new CheckCondition(attention);
    if (shutOut) throw conflict();
    const refusal =
      portRefusal?.(cdb) ??
      (!candidates[0]?.despiteAttention && operationRefusal(store.current, cdb));
    if (refusal) throw new CheckCondition(refusal);
    try {
      const reply = choose(candidates, cdb, lunInCdb).run({ cdb, initiator, attentions });
      abortOperations(cdb);
      return !reply || reply instanceof Uint8Array ? reply : abortable(store, initiator, reply);
    } catch (error) {
      if (error instanceof Unfinished) abortOperations(cdb);
      throw error;
    }
  }

  function abortOperations(accepted: Uint8Array): void {
    for (const operation of operationsAbortedBy(store.current, accepted)) {
      store.update((state) => operation.abort?.(state));
    }
  }

  /** Runs one step of a command, and keeps its sense for the initiator's next REQUEST SENSE. */
  function step<Result extends Reply>(initiator: string, run: () => Result): Result | DataOut {
    try {
      const reply = run();
      heldSense.delete(initiator);
      if (!reply || reply instanceof Uint8Array) return reply;
      return {
        wants: reply.wants,
        receive: (data) => step(initiator, () => reply.receive(data)),
      };
    } catch (error) {
      if (error instanceof CheckCondition) heldSense.set(initiator, error.sense);
      else heldSense.delete(initiator);
      if (error instanceof Unfinished) {
        throw new Unfinished(error.ms, () => void step(initiator, error.finish));
      }
      throw error;
    }
  }

  return {
    execute: (cdb, initiator) => step(initiator, () => dispatch(cdb, initiator)),
    override(handler) {
      const own = byOpcode.get(handler.opcode) ?? [];
      byOpcode.set(handler.opcode, [overriding(handler, own, lunInCdb), ...own]);
      all.push(handler);
    },
    cdbLength: (opcode) => byOpcode.get(opcode)?.[0]?.length,
    reset() {
      heldSense.clear();
      store.update(resetState);
    },
    senseDelivered: (initiator) => void heldSense.delete(initiator),
    disconnect(initiator) {
      heldSense.delete(initiator);
      store.refresh();
      attentions.forget(initiator);
      dropReserve(store, initiator);
      forgetCopies(store, initiator);
    },
  };
}
