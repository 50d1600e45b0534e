import {
  CheckConditionError,
  hasSense,
  ScsiError,
  StatusError,
  TimeoutError,
  TransportError,
} from '../protocol/errors.js';
import { isException, isFault, needsFormat } from '../protocol/exceptions.js';
import { decodeSense, type Sense, SenseKey, senseCode } from '../protocol/sense.js';
import { Status } from '../protocol/status.js';
import { adviceFor } from './advice.js';
import type { Request, Transport } from './transport.js';

/** Sends requests to one unit, and turns each status and sense into a count or an error. */
export class CommandChannel {
  readonly name: string;
  readonly transport: Transport;
  lastSense: Sense | null = null;
  /** Goes up whenever the unit says that something about it has changed. */
  attentions = 0;
  /** By their code. A unit may report each only once, with whichever command comes next. */
  readonly exceptions = new Map<string, Sense>();

  constructor(name: string, transport: Transport) {
    this.name = name;
    this.transport = transport;
  }

  /** Sends the request once. `label` names the command in errors. */
  async exchange(
    label: string,
    request: Request,
    onSense?: (sense: Sense, count: number) => void,
  ): Promise<number> {
    const { maxTransfer } = this.transport;
    if (request.data.length > maxTransfer) {
      throw new ScsiError(
        'EINVAL',
        `${label}: ${request.data.length} bytes are more than the ${maxTransfer} that ${this.name} moves in one command`,
        { hint: 'Split the transfer into several commands.' },
      );
    }
    const outcome = await this.transport.execute(request);
    const sense = outcome.sense.length > 0 ? decodeSense(outcome.sense) : null;
    if (sense) this.lastSense = sense;
    if (sense) onSense?.(sense, outcome.count);
    if (sense && isVolunteered(sense, request)) this.exceptions.set(senseCode(sense), sense);
    if (outcome.status === Status.good || outcome.status === Status.conditionMet)
      return outcome.count;

    const subject = `${label} failed on ${this.name}`;
    if (outcome.status !== Status.checkCondition) {
      throw new StatusError(subject, outcome.status, {
        hint: statusAdvice[outcome.status]?.replace('DEVICE', () => this.name),
      });
    }
    if (!sense) {
      throw new CheckConditionError(`${subject}: CHECK CONDITION, with no sense to say why`, null, {
        hint: 'Try again; if it persists, check the cable and the bridge or adapter.',
      });
    }
    if (ranToTheEnd(sense)) return outcome.count;
    if (sense.key === SenseKey.unitAttention) this.attentions++;
    throw new CheckConditionError(`${subject}: ${sense.description} (${senseCode(sense)})`, sense, {
      hint: adviceFor(sense, this.name),
    });
  }
}

const statusAdvice: Record<number, string> = {
  [Status.busy]: 'Try again in a moment.',
  [Status.taskSetFull]: 'Try again in a moment.',
  [Status.reservationConflict]:
    'Another host has reserved the unit, and must release it. `scsi reservation status DEVICE` shows which.',
};

const TEST_UNIT_READY = 0x00;

/** Whether the sense tells of the unit's health. "Needs a format" is left out: a format cures it. */
function isVolunteered(sense: Sense, { cdb }: Request): boolean {
  const ofUnit = sense.deferred || cdb[0] === TEST_UNIT_READY;
  return (ofUnit && isFault(sense) && !needsFormat(sense)) || isException(sense);
}

function ranToTheEnd({ key, deferred }: Sense): boolean {
  return !deferred && (key === SenseKey.recoveredError || key === SenseKey.completed);
}

/** Whether the same command might succeed if it were sent again. */
export function isTransient(error: unknown): boolean {
  if (error instanceof ScsiError && error.final) return false;
  if (error instanceof StatusError) return error.status !== Status.reservationConflict;
  return (
    error instanceof TransportError ||
    error instanceof TimeoutError ||
    hasSense(error, SenseKey.unitAttention) ||
    hasSense(error, SenseKey.abortedCommand)
  );
}
