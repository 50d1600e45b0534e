import { requestSense } from '../../../protocol/commands/primary.js';
import { unmap } from '../../../protocol/commands/provisioning.js';
import { verify10, verify12, verify16 } from '../../../protocol/commands/verify.js';
import { type Extent, extentOf, reachOf } from '../../../protocol/extent.js';
import { encodeSense, type SenseInput } from '../../../protocol/sense-encoder.js';
import { Status } from '../../../protocol/status.js';
import { parseUnmapList } from '../../../protocol/unmap-list.js';
import { senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition, type DataOut, Refusal, type Reply, type Unit } from '../unit.js';
import type { Faults } from './faults.js';
import type { Fault } from './kinds.js';

type FaultedTransfer = Uint8Array | DataOut;

const verifyOpcodes = [verify10, verify12, verify16].map(({ declaration }) => declaration.opcode);

/** The unit, acting out its unit-level faults. It refreshes the store once a command. */
export function withFaults(unit: Unit, faults: Faults, store: Pick<StateStore, 'refresh'>): Unit {
  const heldSense = new Map<string, SenseInput>();

  function fail(initiator: string, sense: SenseInput): never {
    heldSense.set(initiator, sense);
    throw new CheckCondition(sense);
  }

  function meetBadBlocks(cdb: Uint8Array, initiator: string, extent: Extent | undefined): void {
    const bad = extent && faults.strike('bad-block', { cdb, extent });
    if (!bad) return;
    const reading = verifyOpcodes.includes(cdb[0] ?? 0) ? 'verify' : 'read';
    faults.countError(extent.writes ? 'write' : reading);
    fail(initiator, mediumError(bad, extent));
  }

  /** UNMAP names its blocks in its data. */
  function watchUnmap(cdb: Uint8Array, initiator: string, transfer: DataOut): DataOut {
    return {
      wants: transfer.wants,
      receive(list) {
        for (const range of parseUnmapList(list)) {
          meetBadBlocks(cdb, initiator, { ...range, writes: true });
        }
        return transfer.receive(list);
      },
    };
  }

  function executeFaulty(cdb: Uint8Array, initiator: string): Reply {
    const at = { cdb };
    if (faults.strike('busy', at)) throw new Refusal(Status.busy);
    if (faults.strike('unit-attention', at)) fail(initiator, senses.powerOn);
    const chosen = faults.strike('sense', at)?.sense;
    if (chosen) fail(initiator, chosen);

    // The remaining faults spoil a transfer, so the unit gets to refuse the command first. A write
    // has not yet taken its data, so failing it below changes nothing.
    let reply = unit.execute(cdb, initiator);
    const slow = faults.strike('slow-block', at);
    if (slow) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, slow.delayMs ?? 0);
    meetBadBlocks(cdb, initiator, reachOf(cdb));
    if (!reply || lengthOf(reply) === 0) return reply;
    if (cdb[0] === unmap.declaration.opcode && !(reply instanceof Uint8Array)) {
      reply = watchUnmap(cdb, initiator, reply);
    }
    const extent = extentOf(cdb);
    const moved = faults.strike('short-transfer', at) ? shorten(reply, extent) : reply;
    if (!moved) return undefined;
    const corruption = faults.strike('corruption', at);
    if (!corruption) return moved;
    const start = extent ? (firstBlock(corruption, extent) - extent.lba) / extent.blocks : 0;
    return corrupt(moved, Math.round(start * lengthOf(reply)));
  }

  return {
    senseFormat: () => unit.senseFormat?.() ?? 'fixed',
    cdbLength: (opcode) => unit.cdbLength?.(opcode),
    execute(cdb, initiator) {
      store.refresh();
      const held = heldSense.size > 0 ? heldSense.get(initiator) : undefined;
      if (held) heldSense.delete(initiator);
      if (cdb[0] !== requestSense.declaration.opcode) {
        return faults.armed ? executeFaulty(cdb, initiator) : unit.execute(cdb, initiator);
      }
      if (!held) return unit.execute(cdb, initiator);
      // The unit never saw the command that a fault refused, so its own sense is out of date.
      heldSense.set(initiator, senses.none);
      const { descriptor, allocationLength } = requestSense.parse(cdb);
      return encodeSense(held, descriptor ? 'descriptor' : 'fixed').subarray(0, allocationLength);
    },
    reset() {
      heldSense.clear();
      unit.reset();
    },
    senseDelivered(initiator) {
      heldSense.delete(initiator);
      unit.senseDelivered?.(initiator);
    },
    disconnect(initiator) {
      heldSense.delete(initiator);
      unit.disconnect?.(initiator);
    },
  };
}

function lengthOf(transfer: FaultedTransfer): number {
  return transfer instanceof Uint8Array ? transfer.length : transfer.wants;
}

function firstBlock(fault: Fault, extent: Extent): number {
  return Math.max(fault.lba ?? 0, extent.lba);
}

function mediumError(fault: Fault, extent: Extent): SenseInput {
  const sense = extent.writes ? senses.writeError : senses.readError;
  return { ...sense, information: firstBlock(fault, extent) };
}

/** The first half, in whole blocks where there are blocks. Half a parameter list is of no use. */
function shorten(
  transfer: FaultedTransfer,
  extent: Extent | undefined,
): FaultedTransfer | undefined {
  const whole = lengthOf(transfer);
  const pieces = extent?.blocks || (transfer instanceof Uint8Array ? whole : 1);
  const length = Math.floor(pieces / 2) * Math.floor(whole / pieces);
  if (length === 0) return undefined;
  if (transfer instanceof Uint8Array) return transfer.subarray(0, length);
  return { wants: length, receive: (data) => transfer.receive(data) };
}

/** Reads and writes flip different bits, or reading back would undo a corrupted write. */
function corrupt(transfer: FaultedTransfer, offset: number): FaultedTransfer {
  const flipped = (data: Uint8Array, bit: number): Uint8Array => {
    const copy = new Uint8Array(data);
    if (offset < copy.length) copy[offset] = (copy[offset] ?? 0) ^ (1 << bit);
    return copy;
  };
  if (transfer instanceof Uint8Array) return flipped(transfer, 1);
  return { wants: transfer.wants, receive: (data) => transfer.receive(flipped(data, 0)) };
}
