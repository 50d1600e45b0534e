// What the state machine does in each phase that a target asks for.
import { TransportError } from '../../protocol/errors.js';
import { isWholeMessage, Message, Phase } from '../bus/codes.js';
import type { InterfaceDriver } from './interface-driver.js';
import type { Transaction } from './transaction.js';

/** The most that the chip's counter holds. */
const ALL_THE_REST = 0xffffff;

/** `done`: look at the bus again. `started`: an interrupt will follow. Else, why to abort. */
type Result = 'done' | 'started' | TransportError;

export function sendCommand(transaction: Transaction, driver: InterfaceDriver): Result {
  const { request, cdbPointer, address } = transaction;
  if (cdbPointer >= request.cdb.length) {
    return new TransportError(
      `${address.name} asked for more than the ${cdbPointer} bytes of the CDB`,
      {
        hint: 'Give the CDB the length that its opcode has on this device.',
      },
    );
  }
  driver.transfer(Phase.command, request.cdb, cdbPointer);
  return 'started';
}

export function receiveData(
  { request, dataPointer, address }: Transaction,
  driver: InterfaceDriver,
): Result {
  if (request.direction === 'out')
    return new TransportError(`${address.name} sent data for a command that was issued to write`);
  if (dataPointer < request.data.length) driver.transfer(Phase.dataIn, request.data, dataPointer);
  else driver.pad(Phase.dataIn, ALL_THE_REST);
  return 'started';
}

export function sendData(
  { request, dataPointer, address }: Transaction,
  driver: InterfaceDriver,
): Result {
  const { direction, data, sectorSize = 1 } = request;
  const given = direction === 'out' ? data.length : 0;
  if (dataPointer < given) driver.transfer(Phase.dataOut, data, dataPointer);
  else if (dataPointer % sectorSize !== 0)
    driver.pad(Phase.dataOut, sectorSize - (dataPointer % sectorSize));
  else {
    return new TransportError(
      `${address.name} asked for more than the ${given} bytes of data that were given`,
      {
        hint: 'Send as much data as the CDB announces.',
      },
    );
  }
  return 'started';
}

export function receiveStatus(transaction: Transaction, driver: InterfaceDriver): Result {
  transaction.status = driver.peek();
  if (transaction.status === undefined) transaction.outgoing = Message.initiatorDetectedError;
  return take(transaction, driver);
}

/** With no message pending, the chip raised ATN by its glitch, so send NO OPERATION. */
export function sendMessage(transaction: Transaction, driver: InterfaceDriver): Result {
  const message = transaction.outgoing ?? Message.noOperation;
  transaction.outgoing = undefined;
  driver.sendMessage(message, true);
  return 'done';
}

export function receiveMessage(transaction: Transaction, driver: InterfaceDriver): Result {
  const byte = driver.peek();
  if (byte === undefined) {
    transaction.incoming.length = 0;
    transaction.outgoing = Message.messageParityError;
  } else if (byte !== Message.extended && transaction.incoming.length === 0) {
    obey(transaction, byte);
  } else {
    transaction.incoming.push(byte);
    if (isWholeMessage(transaction.incoming))
      obey(transaction, transaction.incoming.splice(0)[0] ?? 0);
  }
  return take(transaction, driver);
}

function obey(transaction: Transaction, code: number): void {
  if (code === Message.commandComplete || code === Message.disconnect) transaction.parting = code;
  else if (code === Message.saveDataPointer) transaction.savedPointer = transaction.dataPointer;
  else if (code === Message.restorePointers || code >= Message.identify)
    transaction.dataPointer = transaction.savedPointer;
  // Rejecting an offer of synchronous transfer leaves both sides asynchronous.
  else if (code !== Message.messageReject) transaction.outgoing = Message.messageReject;
}

/** ATN must be up before the byte is acknowledged, for the target to know which one is meant. */
function take({ outgoing }: Transaction, driver: InterfaceDriver): Result {
  if (outgoing !== undefined && outgoing < Message.identify) driver.raiseAttention();
  driver.acknowledge();
  return 'done';
}
