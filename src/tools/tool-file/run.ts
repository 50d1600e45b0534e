import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { defineCommand } from '../../protocol/define.js';
import { CheckConditionError, hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import type { Sense } from '../../protocol/sense.js';
import { planRaw, type RawPlan, sendRaw } from '../raw/index.js';
import { inCommandMode } from '../shared/command-mode.js';
import { checkDevice } from './devices.js';
import { mayRunUnlocked } from './former-queries.js';
import type { ParameterValue, ReplyValue, Step, ToolFile } from './model.js';
import { resolveParameters } from './parameters.js';
import { fill } from './template.js';

export type ToolArguments = Readonly<Record<string, ParameterValue | undefined>>;

/** A step with its parameters in place. */
export interface FilledStep {
  step: Step;
  cdb: Uint8Array;
  data: Uint8Array | undefined;
}

export interface StepResult {
  name: string;
  cdb: Uint8Array;
  /** What came in, from a step that asks for data. */
  data?: Uint8Array;
  /** The sense that the step ended with, and tolerates. */
  tolerated?: Sense;
}

export interface ToolResult {
  steps: StepResult[];
  /** The reply fields of all steps. Those that did not arrive are absent. */
  reply: Record<string, ReplyValue>;
}

export function fillSteps(file: ToolFile, values: ToolArguments): FilledStep[] {
  const numbers = resolveParameters(file.parameters, values);
  return file.steps.map((step) => ({
    step,
    cdb: fill(step.cdb, numbers),
    data: step.dataOut && fill(step.dataOut, numbers),
  }));
}

/** Checks the device, and every step against it. It sends nothing. */
export function planToolFile(
  device: Device,
  file: ToolFile,
  values: ToolArguments,
): { step: Step; plan: RawPlan }[] {
  checkDevice(file, device);
  return fillSteps(file, values).map(({ step, cdb, data }) => {
    try {
      const plan = planRaw(device, { cdb, receive: step.dataIn, send: data });
      const { name, direction, transferLength = 0 } = plan;
      if (direction === 'in' && transferLength > step.dataIn) {
        throw new UsageError(
          `${name} returns ${transferLength} bytes, but the step takes in ${step.dataIn}`,
        );
      }
      return { step, plan };
    } catch (error) {
      // Its hints speak of the flags of `scsi raw`.
      if (error instanceof ScsiError) error.hint = 'None of the steps was sent.';
      throw atStep(error, file, step);
    }
  });
}

/** Runs the steps in order, under one lock unless all are standard queries. A failure ends the run. */
export async function runToolFile(
  device: Device,
  file: ToolFile,
  values: ToolArguments = {},
): Promise<ToolResult> {
  const planned = planToolFile(device, file, values);
  let begun = false;
  const runSteps = async (): Promise<ToolResult> => {
    begun = true;
    const result: ToolResult = { steps: [], reply: {} };
    for (const { step, plan } of planned) {
      const outcome = await runStep(device, step, plan).catch((error) => {
        throw atStep(error, file, step);
      });
      result.steps.push({ name: step.name, cdb: plan.cdb, ...outcome });
      for (const { name, read } of step.reply) {
        const value = outcome.data && read(outcome.data);
        if (value !== undefined) result.reply[name] = value;
      }
      if (step.waitMs > 0) await sleep(step.waitMs);
    }
    return result;
  };
  if (file.effect === 'query') return runSteps();
  return inCommandMode(device, runSteps).catch((error) =>
    !begun && mayRunUnlocked(planned, error) ? runSteps() : Promise.reject(error),
  );
}

async function runStep(
  device: Device,
  step: Step,
  plan: RawPlan,
): Promise<Pick<StepResult, 'data' | 'tolerated'>> {
  try {
    const data = await send(device, step, plan);
    return step.dataIn > 0 ? { data } : {};
  } catch (error) {
    const sense = error instanceof CheckConditionError && error.sense;
    if (sense && step.tolerate.some((code) => hasSense(error, ...code)))
      return { tolerated: sense };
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

function atStep(error: unknown, { path }: ToolFile, { line, name }: Step): unknown {
  if (error instanceof ScsiError) error.message = `${path}:${line}: ${name}: ${error.message}`;
  return error;
}
