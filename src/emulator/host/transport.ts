import type { Outcome, Request, Transport } from '../../driver/transport.js';
import { requestSense } from '../../protocol/commands/primary.js';
import { TransportError, UsageError } from '../../protocol/errors.js';
import { Status } from '../../protocol/status.js';
import type { OpenUnit } from '../machine/machine.js';
import { LOCAL_HOST, Refusal, type Reply, type Unit } from '../targets/unit.js';

const MAX_TRANSFER = 64 * 1024;
const NO_SENSE = new Uint8Array(0);

/** A Transport that hands each CDB straight to the unit. */
export function directTransport(opened: OpenUnit, privileged: boolean): Transport {
  return {
    privileged,
    maxTransfer: MAX_TRANSFER,
    queueDepth: 1,
    execute: async (request) => execute(opened.unit, request),
    hold: (hold) => opened.setExclusive(hold === 'exclusive'),
    close: async () => opened.close(),
  };
}

function execute(unit: Unit, request: Request): Outcome {
  if (request.data.length > MAX_TRANSFER) {
    throw new UsageError(
      `the emulated adapter moves at most ${MAX_TRANSFER} bytes a command, not ${request.data.length}`,
    );
  }
  try {
    const count = transfer(unit.execute(request.cdb, LOCAL_HOST), request);
    return { status: Status.good, count, sense: NO_SENSE };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const sense = error.status === Status.checkCondition ? fetchSense(unit) : NO_SENSE;
    return { status: error.status, count: 0, sense };
  }
}

function transfer(reply: Reply, { direction, data }: Request): number {
  if (reply instanceof Uint8Array) {
    if (direction === 'out' && reply.length > 0) {
      throw new TransportError('the device sent data, but the command was issued to write');
    }
    data.set(reply.length > data.length ? reply.subarray(0, data.length) : reply);
    return Math.min(reply.length, data.length);
  }
  const offered = direction === 'out' ? data.length : 0;
  let count = 0;
  for (let next = reply; next; ) {
    const start = count;
    count += next.wants;
    if (count > offered) {
      throw new TransportError(`the device asked for ${count} bytes, but ${offered} were given`, {
        hint: 'Send as much data as the CDB announces.',
      });
    }
    next = next.receive(data.subarray(start, count));
  }
  return count;
}

function fetchSense(unit: Unit): Uint8Array {
  const reply = unit.execute(requestSense().cdb, LOCAL_HOST);
  return reply instanceof Uint8Array ? Uint8Array.from(reply) : NO_SENSE;
}
