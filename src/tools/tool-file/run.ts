import type { Device } from '../../driver/device.js';
import { type OutputOptions, type Sink, writeOutput } from '../../files/output-file.js';
import { defineCommand } from '../../protocol/define.js';
import {
  CheckConditionError,
  MalformedError,
  StoppedError,
  TimeoutError,
  UsageError,
} from '../../protocol/errors.js';
import { type Sense, senseCode } from '../../protocol/sense.js';
import { type RawPlan, sendRaw } from '../raw/index.js';
import { inCommandMode } from '../shared/command-mode.js';
import { pauseFor } from '../shared/pause.js';
import { isSense } from './conditions.js';
import { mayRunUnlocked } from './former-queries.js';
import { type Input, openInput } from './input.js';
import type { Condition, Facts, Parameter, Repeat, ReplyValue, Step, ToolFile } from './model.js';
import { describeValues } from './parameters.js';
import {
  atStep,
  fillStep,
  numberOf,
  planStep,
  planToolFile,
  resolveValues,
  type ToolArguments,
  type Values,
} from './plan.js';

export interface ToolOptions extends OutputOptions {
  /** The path of the file that a step repeats over. */
  input?: string;
  /** A path or a function, for the data of the steps that save. */
  output?: string | Sink;
  /** For `repeat`, in the units of its range; for `until`, milliseconds of its deadline. */
  onProgress?(progress: {
    step: string;
    loop: 'repeat' | 'until';
    done: number;
    total: number;
  }): void;
}

export interface StepResult {
  name: string;
  /** The last that a loop sent. Empty if the step sent nothing. */
  cdb: Uint8Array;
  /** What came in, from a step that asks for data and does not save it. */
  data?: Uint8Array;
  /** The sense that the step ended with, and tolerates. */
  tolerated?: Sense;
  skipped?: boolean;
  /** How many commands a loop sent. */
  rounds?: number;
}

export interface ToolResult {
  steps: StepResult[];
  /** The reply fields of all steps. Those that did not arrive are absent. */
  reply: Record<string, ReplyValue>;
  /** The bytes that went to the output, if the file saves any. */
  saved?: number;
}

type Outcome = Omit<StepResult, 'name'>;

/** Runs the steps in order, under one lock unless all are standard queries. A failure ends the run. */
export async function runToolFile(
  device: Device,
  file: ToolFile,
  values: ToolArguments = {},
  options: ToolOptions = {},
): Promise<ToolResult> {
  const planned = planToolFile(device, file, values);
  const { output } = options;
  const saves = file.steps.some(({ save }) => save);
  if (saves !== (output !== undefined)) {
    throw new UsageError(`${file.name} ${saves ? 'needs an' : 'takes no'} output file`);
  }
  const input = await openInput(file, options.input);
  const job = (write?: Sink): Promise<ToolResult> => {
    let begun = false;
    const runSteps = (): Promise<ToolResult> => {
      begun = true;
      return new Run(device, resolveValues(file, values), options, input, write).all(file);
    };
    if (file.effect === 'query') return runSteps();
    return inCommandMode(device, runSteps).catch((error) =>
      !begun && file.version === 1 && mayRunUnlocked(planned, error)
        ? runSteps()
        : Promise.reject(error),
    );
  };
  try {
    return await (output === undefined ? job() : writeOutput(output, options, job));
  } finally {
    await input?.close();
  }
}

class Run implements Facts {
  readonly numbers: Map<Parameter, number>;
  readonly payloads: Map<Parameter, Uint8Array>;
  // With no prototype, a field called "constructor" is absent until it arrives.
  readonly reply: Record<string, ReplyValue> = Object.create(null);
  sense: Sense | undefined;
  readonly #device: Device;
  readonly #options: ToolOptions;
  readonly #input: Input | undefined;
  readonly #write: Sink | undefined;
  #saved = 0;

  constructor(device: Device, values: Values, options: ToolOptions, input?: Input, write?: Sink) {
    this.numbers = new Map(values.numbers);
    this.payloads = new Map(values.payloads);
    this.#device = device;
    this.#options = options;
    this.#input = input;
    this.#write = write;
  }

  async all(file: ToolFile): Promise<ToolResult> {
    const steps: StepResult[] = [];
    for (const step of file.steps) {
      const outcome = await this.#step(step).catch((error) => {
        throw atStep(error, file, step);
      });
      steps.push({ name: step.name, ...outcome });
    }
    return { steps, reply: { ...this.reply }, ...(this.#write && { saved: this.#saved }) };
  }

  async #step(step: Step): Promise<Outcome> {
    if (step.skip && this.#holds(step.skip)) return { cdb: new Uint8Array(0), skipped: true };
    for (const parameter of step.needs) this.#takeFromReply(parameter);
    let outcome: Outcome;
    if (step.repeat) outcome = await this.#repeat(step, step.repeat);
    else if (step.until) outcome = await this.#poll(step, step.until);
    else outcome = await this.#once(step);
    if (step.waitMs > 0) await pauseFor(step.waitMs, this.#options.signal);
    return outcome;
  }

  #takeFromReply(parameter: Parameter): void {
    const { name, from, min, max } = parameter;
    if (from === undefined) return;
    const value = this.reply[from];
    if (value === undefined)
      throw new MalformedError(`${name} comes from ${from}, which did not arrive`);
    if (Number(value) < min || Number(value) > max) {
      throw new MalformedError(
        `the device gave ${value} as ${from}, but ${name} must be ${describeValues(parameter)}`,
      );
    }
    this.numbers.set(parameter, Number(value));
  }

  #holds(condition: Condition): boolean {
    const answer = condition.holds(this);
    if (answer !== undefined) return answer;
    throw new MalformedError(`cannot tell whether ${condition.text}: that field did not arrive`);
  }

  async #repeat(step: Step, repeat: Repeat): Promise<Outcome> {
    const input = repeat.data && this.#input;
    const from = numberOf(repeat.from, this.numbers);
    const to = input?.size ?? numberOf(repeat.to, this.numbers);
    const by = numberOf(repeat.by, this.numbers);
    if (from > to) throw new UsageError(`the range runs backwards, from ${from} to ${to}`);
    let last: Outcome = { cdb: new Uint8Array(0) };
    let tolerated: Sense | undefined;
    let rounds = 0;
    for (let at = from; at < to; at += by, rounds++) {
      const length = Math.min(by, to - at);
      this.numbers.set(repeat.at, at).set(repeat.length, length);
      if (repeat.data && input) this.payloads.set(repeat.data, await input.read(at, length));
      last = await this.#once(step);
      tolerated = last.tolerated ?? tolerated;
      this.#options.onProgress?.({
        step: step.name,
        loop: 'repeat',
        done: at + length - from,
        total: to - from,
      });
    }
    return { ...last, ...(tolerated && { tolerated }), rounds };
  }

  async #poll(
    step: Step,
    { condition, everyMs, deadlineMs }: NonNullable<Step['until']>,
  ): Promise<Outcome> {
    const start = performance.now();
    for (let rounds = 1; ; rounds++) {
      const outcome = await this.#once(step);
      if (condition.holds(this)) return { ...outcome, rounds };
      const done = performance.now() - start;
      if (done >= deadlineMs) {
        const last = this.sense
          ? `; the last answer was ${this.sense.description} (${senseCode(this.sense)})`
          : '';
        throw new TimeoutError(
          `waited ${deadlineMs / 1000} s in vain until ${condition.text}${last}`,
        );
      }
      this.#options.onProgress?.({ step: step.name, loop: 'until', done, total: deadlineMs });
      await pauseFor(Math.min(everyMs, deadlineMs - done), this.#options.signal);
    }
  }

  async #once(step: Step): Promise<Outcome> {
    this.#options.signal?.throwIfAborted();
    const plan = planStep(this.#device, fillStep(step, this));
    const { data, tolerated } = await exchange(this.#device, step, plan);
    this.sense = tolerated;
    for (const { name, read } of step.reply) {
      const value = data && read(data);
      if (value === undefined) delete this.reply[name];
      else this.reply[name] = value;
    }
    for (const { condition, message } of step.stops) {
      // A poll that gets a sense has no reply to test yet.
      const holds = step.until && tolerated ? condition.holds(this) : this.#holds(condition);
      if (holds) throw new StoppedError(message);
    }
    if (!step.save || !data)
      return { cdb: plan.cdb, ...(data && { data }), ...(tolerated && { tolerated }) };
    // A short piece would move all that follows it to the wrong place.
    if (step.repeat && data.length < plan.length) {
      throw new MalformedError(
        `only ${data.length} of ${plan.length} bytes came, at ${this.numbers.get(step.repeat.at)}`,
      );
    }
    await this.#write?.(data);
    this.#saved += data.length;
    return { cdb: plan.cdb };
  }
}

async function exchange(
  device: Device,
  step: Step,
  plan: RawPlan,
): Promise<Pick<StepResult, 'data' | 'tolerated'>> {
  try {
    const data = await send(device, step, plan);
    return step.dataIn > 0 ? { data } : {};
  } catch (error) {
    const sense = error instanceof CheckConditionError && error.sense;
    if (sense && step.tolerate.some((code) => isSense(sense, code))) return { tolerated: sense };
    throw error;
  }
}

/** Under the lock the ioctl path is open, and it never repeats a command. */
async function send(device: Device, step: Step, plan: RawPlan): Promise<Uint8Array> {
  const { timeoutMs } = step;
  if (device.inCommandMode) {
    return (await sendRaw(device, plan, { timeoutMs })).received;
  }
  const { name, cdb, length, send: data } = plan;
  const [opcode = 0, ...rest] = cdb;
  const command = defineCommand({
    name,
    opcode,
    length: cdb.length,
    constants: Object.fromEntries(rest.map((byte, index) => [index + 1, byte])),
    fields: {},
    effect: 'query',
    timeoutMs,
    [data ? 'dataOut' : 'dataIn']: () => length,
  });
  return device.send(command({}, data), { unlocked: true });
}
