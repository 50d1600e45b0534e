import { type Pdu, ProtocolError } from '../../iscsi/pdu.js';
import { SenseKey } from '../../protocol/sense.js';
import { Status } from '../../protocol/status.js';
import type { Faults } from '../targets/faults/index.js';
import { DEFAULT_SEEK_MS } from '../targets/faults/kinds.js';
import { CheckCondition, Refusal } from '../targets/unit.js';
import { faultAfter, faultBefore, type PhaseFault } from './bus-faults.js';
import { execute, type TaskOutcome } from './execute.js';
import { limits } from './limits.js';
import { type IscsiLine, type IscsiLink, RejectReason } from './link.js';
import { type ServedSlot, TARGET_FAILURE } from './logical-unit.js';
import type { Portal } from './portal.js';
import { sendOutcome } from './response.js';
import type { Target } from './target.js';
import { Task } from './task.js';

const PARITY_ERROR = { key: SenseKey.abortedCommand, asc: 0x47, ascq: 0 } as const;
const MAX_TIMER_MS = 2 ** 31 - 1;

export interface Nexus {
  readonly initiator: string;
  readonly portal: Portal;
  readonly target: Target;
  readonly link: IscsiLink;
  readonly line: IscsiLine;
}

/** A session's commands. Those for one LUN run in the order in which they came. */
export class TaskSet {
  readonly #nexus: Nexus;
  readonly #byTag = new Map<number, Task>();
  /** How to finish the commands whose status the unit has held back. */
  readonly #finishes = new WeakMap<Task, () => TaskOutcome>();
  /** By LUN. A command is in no queue if a fault has lost it, or its status is held back. */
  readonly #queues = new Map<number, Task[]>();

  constructor(nexus: Nexus) {
    this.#nexus = nexus;
  }

  get awaitsData(): boolean {
    return [...this.#byTag.values()].some((task) => task.awaitsData);
  }

  add(pdu: Pdu): void {
    const { link } = this.#nexus;
    if (this.#byTag.has(pdu.tag)) throw new ProtocolError('a task tag is in use twice');
    // The window limits ordinary commands, so only immediate ones can get this far.
    if (link.inFlight >= 2 * limits.window) {
      link.reject(pdu, RejectReason.tooManyImmediate);
      return;
    }
    const task = new Task(pdu, link.terms);
    link.inFlight = this.#byTag.set(task.tag, task).size;
    this.#enqueue(task);
    this.advance();
    const waits = this.#byTag.has(task.tag);
    if (waits && task.claimed === 0) this.#makeRoom(task, task.unsolicitedBytes);
  }

  /** Data for a command that was aborted is still on its way, so an unknown tag is no error. */
  takeData(pdu: Pdu): void {
    this.#byTag.get(pdu.tag)?.take(pdu);
    this.advance();
  }

  /** Runs whatever can run. */
  advance(): void {
    for (const queue of this.#queues.values()) {
      while (queue[0] && !this.#nexus.link.congested && this.#step(queue[0]));
    }
  }

  /** Forgets commands without answering them, and says whether there were any. */
  abort(chosen: (task: Task) => boolean): boolean {
    const tasks = [...this.#byTag.values()].filter(chosen);
    for (const task of tasks) this.#remove(task);
    return tasks.length > 0;
  }

  /** Takes the first command of a queue as far as it can go. False if it has to wait. */
  #step(task: Task): boolean {
    const { target, link, portal } = this.#nexus;
    if (task.awaitsData || task.timer) return false;
    const slot = target.slotFor(task.lun, task.cdb[0]);
    const faults = slot.faults?.armed ? slot.faults : undefined;
    if (!task.selected) {
      task.selected = true;
      if (faults && this.#delayed(task, faults)) return true;
    }
    if (task.lacksData && task.solicited === 0) this.#makeRoom(task, task.wanted);
    if (task.lacksData) {
      task.solicit(link);
      return false;
    }
    const dataIn = task.reads ? Math.min(task.expected, limits.dataOut) : 0;
    if (dataIn > limits.segment && !portal.budget.allows(dataIn)) {
      task.refusal = new Refusal(Status.busy);
    }
    const outcome = task.refusal ? failure(task.refusal) : this.#run(task, slot, faults);
    if (!outcome) return false;
    if (outcome.later) {
      this.#finishes.set(task, outcome.later.finish);
      this.#dequeue(task);
      this.#pause(task, outcome.later.ms, () => this.#enqueue(task));
    } else {
      this.#remove(task);
      sendOutcome(link, task, outcome);
    }
    return true;
  }

  #pause(task: Task, ms: number, resume?: () => void): void {
    const arrive = (): void => {
      task.timer = undefined;
      resume?.();
      this.#nexus.line.wake();
    };
    task.timer = setTimeout(arrive, Math.min(ms, MAX_TIMER_MS));
  }

  #delayed(task: Task, faults: Faults): boolean {
    const at = { cdb: task.cdb };
    if (faults.strike('never-reselect', at)) {
      this.#dequeue(task);
      return true;
    }
    const slow = faults.strike('slow-seek', at);
    if (!slow) return false;
    this.#pause(task, slow.delayMs ?? DEFAULT_SEEK_MS);
    return true;
  }

  /** Undefined if a fault has ended the session. */
  #run(task: Task, { unit }: ServedSlot, faults: Faults | undefined): TaskOutcome | undefined {
    const { target, initiator, portal } = this.#nexus;
    try {
      const finish = this.#finishes.get(task);
      if (finish) return finish();
      if (!target.answersSelection()) return this.#actOut('no-selection');
      const early = faults && faultBefore(faults, task);
      if (early) return this.#actOut(early);
      const outcome = execute(unit, task, initiator);
      const late = faults && faultAfter(faults, task, Boolean(outcome.dataIn?.length));
      return late ? this.#actOut(late) : outcome;
    } catch (error) {
      portal.log(`a command of ${initiator} failed: ${(error as Error).message}`);
      return failure(new CheckCondition(TARGET_FAILURE));
    }
  }

  #actOut(fault: PhaseFault | 'no-selection'): TaskOutcome | undefined {
    const { target, line } = this.#nexus;
    if (fault === 'parity') return failure(new CheckCondition(PARITY_ERROR));
    const reason = `the fault ${fault} struck`;
    if (fault === 'bus-reset') {
      target.reset();
      target.dropAll(reason);
    } else line.drop(reason);
    return undefined;
  }

  #makeRoom(task: Task, bytes: number): void {
    const { budget } = this.#nexus.portal;
    if (bytes > task.claimed && !budget.allows(bytes - task.claimed)) {
      task.refusal = new Refusal(Status.busy);
    }
    const size = task.refusal ? 0 : bytes;
    budget.used += size - task.claimed;
    task.claimed = size;
    task.keep(size);
  }

  #remove(task: Task): void {
    task.discard();
    this.#nexus.portal.budget.used -= task.claimed;
    this.#byTag.delete(task.tag);
    this.#nexus.link.inFlight = this.#byTag.size;
    this.#dequeue(task);
  }

  #enqueue(task: Task): void {
    const queue = this.#queues.get(task.lun) ?? [];
    this.#queues.set(task.lun, queue);
    queue.push(task);
  }

  #dequeue(task: Task): void {
    const queue = this.#queues.get(task.lun) ?? [];
    const index = queue.indexOf(task);
    if (index >= 0) queue.splice(index, 1);
    if (queue.length === 0) this.#queues.delete(task.lun);
  }
}

const failure = (refusal: Refusal): TaskOutcome => ({ refusal, length: 0 });
