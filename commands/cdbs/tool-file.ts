// A tool file on the command line: its parameters as options, and its steps as reports.
import type { Options } from 'yargs';
import { force, input, integerOption, output, valueOption } from '../../src/cli/options.js';
import type { Report } from '../../src/cli/output.js';
import { hexDump, printable, properties, words } from '../../src/cli/text.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes } from '../../src/protocol/hex.js';
import { isSecret } from '../../src/protocol/secret.js';
import { senseCode } from '../../src/protocol/sense.js';
import type { RawPlan } from '../../src/tools/raw/index.js';
import { inputLimit } from '../../src/tools/tool-file/input.js';
import type { Amount, Parameter, Step, ToolFile } from '../../src/tools/tool-file/model.js';
import { describeValues, isPayload } from '../../src/tools/tool-file/parameters.js';
import type { FilledStep } from '../../src/tools/tool-file/plan.js';
import type { ToolResult } from '../../src/tools/tool-file/run.js';
import { payloadOptions } from './tool-payloads.js';

export function parameterOptions(file: ToolFile): Record<string, Options> {
  const options: Record<string, Options> = {};
  for (const parameter of file.parameters) {
    if (isPayload(parameter))
      Object.assign(options, payloadOptions(parameter, describeParameter(parameter)));
    else {
      options[parameter.name] = {
        ...parameterOption(parameter),
        demandOption: parameter.default === undefined,
        defaultDescription: parameter.default?.toString(),
      };
    }
  }
  const limit = inputLimit(file);
  if (limit) options.input = { ...input, describe: `The file to send, of at most ${limit} bytes` };
  if (file.steps.some(({ save }) => save)) {
    options.output = { ...output, describe: 'Where the data goes; - for standard output' };
    options.force = { ...force };
  }
  for (const option of Object.values(options)) option.group = `Options of ${file.name}:`;
  return options;
}

function describeParameter(parameter: Parameter): string {
  const purpose = printable(parameter.description?.replace(/\s+/g, ' ') ?? '');
  if (parameter.type === 'boolean') return purpose;
  return purpose ? `${purpose} (${describeValues(parameter)})` : describeValues(parameter);
}

function parameterOption(parameter: Parameter): Options {
  const { name, type, min, max, choices } = parameter;
  const describe = describeParameter(parameter);
  if (type === 'boolean') return { type, describe };
  const allowed = describeValues(parameter);
  return choices
    ? valueOption(name, describe, allowed, (word) => (choices.has(word) ? word : undefined))
    : integerOption(name, describe, min, max);
}

/** yargs reads `--flag=1` and `--flag=yes` as false, which would send the opposite bit. */
export function checkFlags({ parameters }: ToolFile, args: readonly string[]): void {
  for (const arg of args) {
    const [, flag = '', value] = /^--?([^=]+)=(?!(?:true|false)$)(.*)/s.exec(arg) ?? [];
    const name = words(flag).replaceAll(' ', '-');
    if (parameters.some((parameter) => parameter.name === name && parameter.type === 'boolean')) {
      throw new UsageError(`--${name} must be true or false, not "${value}"`, {
        hint: `Write --${name} or --no-${name}.`,
      });
    }
  }
}

/** What a CDB is called depends on the device, so `checked` adds the names. */
export function dryRunReport(
  file: ToolFile,
  filled: readonly FilledStep[],
  checked?: { device: string; plans: readonly RawPlan[] },
): Report {
  const steps = filled.map(({ step, cdb, data, dataIn }, index) => ({
    name: step.name,
    command: checked?.plans[index]?.name,
    cdb,
    effect: step.effect,
    direction: data ? 'out' : step.dataIn > 0 ? 'in' : 'none',
    length: data?.length ?? dataIn,
    data: data && isSecret(data) ? undefined : data,
    secret: (data && isSecret(data)) || undefined,
    ...describeFlow(step),
    timeoutMs: step.timeoutMs,
    waitMs: step.waitMs,
  }));
  const describe = (step: (typeof steps)[number]): string =>
    properties({
      Step: step.name,
      Command: step.command,
      CDB: hexBytes(step.cdb),
      Effect: step.effect,
      Data:
        step.direction === 'none'
          ? 'none'
          : `${step.length} bytes ${step.direction}${step.secret ? ', secret' : ''}${step.save ? ', saved' : ''}`,
      Skip: step.skip,
      Repeat: step.repeat,
      Until: step.until,
      Varies: step.varies?.join('; '),
      Stop: step.stop?.join('; '),
      Timeout: `${step.timeoutMs / 1000} s`,
      Wait: step.waitMs > 0 ? `${step.waitMs / 1000} s` : undefined,
    }) + (step.data ? `\n${hexDump(step.data)}` : '');
  const ending = checked ? 'No step was sent.' : 'No step was sent, and no device was checked.';
  return {
    json: {
      tool: file.name,
      device: checked?.device,
      effect: file.effect,
      steps,
      sent: false,
      dryRun: true,
    },
    text: () => [...steps.map(describe), ending].join('\n\n'),
  };
}

/** What one CDB cannot show: a step's loop, its conditions, and the values that only a run gives. */
function describeFlow({ repeat, until, skip, stops, save, needs }: Step): {
  skip?: string;
  repeat?: string;
  until?: string;
  varies?: string[];
  stop?: string[];
  save?: boolean;
} {
  const named = (amount: Amount): string =>
    typeof amount === 'number' ? `${amount}` : amount.name;
  const varies = needs
    .filter((each) => each.from !== undefined || each === repeat?.at || each === repeat?.length)
    .map(({ name, from, min, max }) => `${name} ${min} to ${max}${from ? `, from ${from}` : ''}`);
  return {
    skip: skip && `if ${skip.text}`,
    repeat:
      repeat &&
      `${repeat.data ? 'over the input, of at most' : `from ${named(repeat.from)} to`} ${named(repeat.to)}, by ${named(repeat.by)}`,
    until:
      until &&
      `${until.condition.text}, every ${until.everyMs / 1000} s for at most ${until.deadlineMs / 1000} s`,
    varies: varies.length > 0 ? varies : undefined,
    stop:
      stops.length > 0
        ? stops.map(({ condition, message }) => `if ${condition.text}: ${message}`)
        : undefined,
    save: save || undefined,
  };
}

export function resultReport(
  file: ToolFile,
  device: string,
  { steps, reply, saved }: ToolResult,
): Report {
  // A file that names no reply field has its data shown as it came.
  const unnamed = file.steps.every((step) => step.reply.length === 0);
  const text = (): string => {
    const notes = steps.flatMap(({ name, data, tolerated, skipped }) => {
      if (skipped) return printable(`${name}: skipped`);
      if (tolerated) {
        return printable(`${name}: tolerated ${tolerated.description} (${senseCode(tolerated)})`);
      }
      return unnamed && data?.length ? `${printable(name)}:\n${hexDump(data)}` : [];
    });
    const rows = Object.entries(reply).map(([name, value]) => [words(name), value]);
    const summary = properties(Object.fromEntries(rows));
    const output = saved === undefined ? [] : [`Saved ${saved} bytes.`];
    return [...notes, summary || printable(`Ran ${file.name} on ${device}.`), ...output].join('\n');
  };
  return { json: { tool: file.name, device, steps, reply, saved, sent: true }, text };
}
