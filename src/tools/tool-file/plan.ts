// From a step and the values known so far to a command that fits the device.
import type { Device } from '../../driver/device.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { markSecret } from '../../protocol/secret.js';
import { planRaw, type RawPlan } from '../raw/index.js';
import { checkDevice } from './devices.js';
import type { Amount, ParameterValue, Step, ToolFile } from './model.js';
import { describeValues, type Numbers, type Payloads, resolveParameters } from './parameters.js';
import { fill } from './template.js';

export type ToolArguments = Readonly<Record<string, ParameterValue | undefined>>;

export interface Values {
  numbers: Numbers;
  payloads: Payloads;
}

/** A step with its parameters in place. */
export interface FilledStep {
  step: Step;
  cdb: Uint8Array;
  data: Uint8Array | undefined;
  dataIn: number;
}

export function resolveValues(file: ToolFile, given: ToolArguments): Values {
  const { numbers: own, payloads } = resolveParameters(file.parameters, given);
  const numbers = new Map(own);
  for (const [{ name }, { length }] of payloads) {
    for (const parameter of file.derived.filter(({ lengthOf }) => lengthOf === name)) {
      if (length < parameter.min || length > parameter.max) {
        throw new UsageError(`the length of ${name} must be ${describeValues(parameter)}`);
      }
      numbers.set(parameter, length);
    }
  }
  return { numbers, payloads };
}

export function numberOf(amount: Amount, numbers: Numbers): number {
  return typeof amount === 'number' ? amount : (numbers.get(amount) ?? amount.min);
}

export function fillStep(step: Step, { numbers, payloads }: Values): FilledStep {
  const length = step.length && numberOf(step.length, numbers);
  const data = step.dataOut && fill(step.dataOut, numbers, payloads).subarray(0, length);
  if (data && step.dataOut?.slots.some(({ parameter }) => parameter.secret)) markSecret(data);
  for (const { parameter, field } of step.dataOut?.slots ?? []) {
    const given = payloads.get(parameter)?.length;
    if (data && given && field.offset / 8 + given > data.length) {
      throw new UsageError(`${parameter.name} does not fit in the data that ${step.name} sends`);
    }
  }
  return { step, cdb: fill(step.cdb, numbers), data, dataIn: data ? 0 : (length ?? step.dataIn) };
}

/** Each step as first sent, assuming the least value for reply fields and full-sized pieces. */
export function fillSteps(file: ToolFile, given: ToolArguments): FilledStep[] {
  const values = resolveValues(file, given);
  return file.steps.map((step) => {
    const numbers = new Map(values.numbers);
    if (step.repeat) {
      const { from, to, by, at, length } = step.repeat;
      const start = numberOf(from, numbers);
      const end = typeof to === 'number' ? to : (numbers.get(to) ?? to.max);
      numbers.set(at, Math.min(start, at.max));
      numbers.set(length, Math.max(1, Math.min(numberOf(by, numbers), end - start)));
    }
    return fillStep(step, { ...values, numbers });
  });
}

export function planStep(device: Device, { cdb, data, dataIn }: FilledStep): RawPlan {
  try {
    const plan = planRaw(device, { cdb, receive: dataIn, send: data });
    const { name, direction, transferLength = 0 } = plan;
    if (direction === 'in' && transferLength > dataIn) {
      throw new UsageError(
        `${name} returns ${transferLength} bytes, but the step takes in ${dataIn}`,
      );
    }
    return plan;
  } catch (error) {
    // Its hints speak of the flags of `scsi raw`.
    if (error instanceof ScsiError) error.hint = undefined;
    throw error;
  }
}

/** Checks the device, and every step against it. It sends nothing. */
export function planToolFile(
  device: Device,
  file: ToolFile,
  values: ToolArguments,
): { step: Step; plan: RawPlan }[] {
  checkDevice(file, device);
  return fillSteps(file, values).map((filled) => {
    try {
      return { step: filled.step, plan: planStep(device, filled) };
    } catch (error) {
      if (error instanceof ScsiError) error.hint = 'None of the steps was sent.';
      throw atStep(error, file, filled.step);
    }
  });
}

export function atStep(error: unknown, { path }: ToolFile, { line, name }: Step): unknown {
  if (error instanceof ScsiError) error.message = `${path}:${line}: ${name}: ${error.message}`;
  return error;
}
