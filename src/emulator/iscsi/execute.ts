import { extentOf } from '../../protocol/extent.js';
import { SenseKey } from '../../protocol/sense.js';
import { senses } from '../targets/senses.js';
import {
  CheckCondition,
  type DataOut,
  PartialRead,
  Refusal,
  Unfinished,
  type Unit,
} from '../targets/unit.js';
import type { Task } from './task.js';

/** INVALID FIELD IN COMMAND INFORMATION UNIT. */
const WRONG_LENGTH = { key: SenseKey.illegalRequest, asc: 0x0e, ascq: 0x03 } as const;
const COMPARE_AND_WRITE = 0x89;
/** WRITE SAME and COMPARE AND WRITE: data of another size means that the CDB was misunderstood. */
const EXACT_WRITES = [0x41, 0x93, COMPARE_AND_WRITE];

export interface TaskOutcome {
  /** Valid only until the unit's next command. */
  readonly dataIn?: Uint8Array;
  /** How much the command would have moved, were there no limit from the initiator. */
  readonly length: number;
  readonly refusal?: Refusal;
  readonly senseFormat?: 'fixed' | 'descriptor' | undefined;
  /** There is no status yet. After `ms`, `finish` gives the real outcome. */
  readonly later?: { readonly ms: number; finish(): TaskOutcome };
}

/** Runs a command that has all its data, in one step, so that no other initiator comes between. */
export function execute(unit: Unit, task: Task, initiator: string): TaskOutcome {
  const cdb = trimmedCdb(unit, task);
  let length = 0;
  try {
    const reply = unit.execute(cdb, initiator);
    if (reply instanceof Uint8Array) return { dataIn: reply, length: reply.length };
    const { data } = task;
    // A count of 256 blocks wraps to 0, and GOOD would claim that they had been compared.
    if (!reply && data.length > 0 && cdb[0] === COMPARE_AND_WRITE) {
      throw new CheckCondition(senses.invalidCdb);
    }
    for (let request = reply as DataOut | undefined; request; ) {
      const { wants } = request;
      const piece = data.subarray(length, length + wants);
      if (data.length !== wants && EXACT_WRITES.includes(cdb[0] as number)) {
        throw new CheckCondition(senses.invalidCdb);
      }
      length += wants;
      if (piece.length < wants) {
        receiveWholeBlocks(request, piece, task);
        break;
      }
      request = request.receive(piece) as DataOut | undefined;
    }
    return { length };
  } catch (error) {
    if (!(error instanceof Unfinished)) return refused(unit, initiator, error, length);
    const finish = (): TaskOutcome => {
      try {
        error.finish();
        return { length };
      } catch (failure) {
        return refused(unit, initiator, failure, length);
      }
    };
    return { length, later: { ms: error.ms, finish } };
  }
}

function refused(unit: Unit, initiator: string, error: unknown, length: number): TaskOutcome {
  if (!(error instanceof Refusal)) throw error;
  unit.senseDelivered?.(initiator);
  const moved = error instanceof PartialRead && { dataIn: error.data, length: error.data.length };
  return { refusal: error, length, senseFormat: unit.senseFormat?.(), ...moved };
}

/** iSCSI pads a CDB to 16 bytes. */
function trimmedCdb(unit: Unit, { cdb }: Task): Uint8Array {
  return cdb.subarray(0, unit.cdbLength?.(cdb[0] as number));
}

function receiveWholeBlocks(request: DataOut, piece: Uint8Array, { cdb, writes }: Task): void {
  const blocks = writes && extentOf(cdb)?.blocks;
  if (!blocks) throw new CheckCondition(WRONG_LENGTH);
  const whole = piece.length - (piece.length % (request.wants / blocks));
  if (whole > 0) request.receive(piece.subarray(0, whole));
}
