// A tool file on the command line: its parameters as options, and its steps as reports.
import type { Options } from 'yargs';
import { integerOption, valueOption } from '../../src/cli/options.js';
import type { Report } from '../../src/cli/output.js';
import { hexDump, printable, properties, words } from '../../src/cli/text.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes } from '../../src/protocol/hex.js';
import { senseCode } from '../../src/protocol/sense.js';
import type { RawPlan } from '../../src/tools/raw/index.js';
import type { Parameter, ToolFile } from '../../src/tools/tool-file/model.js';
import { describeValues } from '../../src/tools/tool-file/parameters.js';
import type { FilledStep, ToolResult } from '../../src/tools/tool-file/run.js';

export function parameterOptions({ name, parameters }: ToolFile): Record<string, Options> {
  return Object.fromEntries(
    parameters.map((parameter) => [
      parameter.name,
      {
        ...parameterOption(parameter),
        group: `Options of ${name}:`,
        demandOption: parameter.default === undefined,
        defaultDescription: parameter.default?.toString(),
      },
    ]),
  );
}

function parameterOption(parameter: Parameter): Options {
  const { name, type, min, max, choices } = parameter;
  const purpose = printable(parameter.description?.replace(/\s+/g, ' ') ?? '');
  if (type === 'boolean') return { type, describe: purpose };
  const allowed = describeValues(parameter);
  const describe = purpose ? `${purpose} (${allowed})` : allowed;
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
  const steps = filled.map(({ step, cdb, data }, index) => ({
    name: step.name,
    command: checked?.plans[index]?.name,
    cdb,
    effect: step.effect,
    direction: data ? 'out' : step.dataIn > 0 ? 'in' : 'none',
    length: data?.length ?? step.dataIn,
    data,
    timeoutMs: step.timeoutMs,
    waitMs: step.waitMs,
  }));
  const describe = (step: (typeof steps)[number]): string =>
    properties({
      Step: step.name,
      Command: step.command,
      CDB: hexBytes(step.cdb),
      Effect: step.effect,
      Data: step.direction === 'none' ? 'none' : `${step.length} bytes ${step.direction}`,
      Timeout: `${step.timeoutMs / 1000} s`,
      Wait: step.waitMs > 0 ? `${step.waitMs / 1000} s` : undefined,
    }) + (step.data ? `\n${hexDump(step.data)}` : '');
  const ending = checked ? 'No step was sent.' : 'No step was sent, and no device was checked.';
  return {
    json: { tool: file.name, device: checked?.device, effect: file.effect, steps, sent: false },
    text: () => [...steps.map(describe), ending].join('\n\n'),
  };
}

export function resultReport(file: ToolFile, device: string, { steps, reply }: ToolResult): Report {
  // A file that names no reply field has its data shown as it came.
  const unnamed = file.steps.every((step) => step.reply.length === 0);
  const text = (): string => {
    const notes = steps.flatMap(({ name, data, tolerated }) => {
      if (tolerated) {
        return printable(`${name}: tolerated ${tolerated.description} (${senseCode(tolerated)})`);
      }
      return unnamed && data?.length ? `${printable(name)}:\n${hexDump(data)}` : [];
    });
    const rows = Object.entries(reply).map(([name, value]) => [words(name), value]);
    const summary = properties(Object.fromEntries(rows));
    return [...notes, summary || printable(`Ran ${file.name} on ${device}.`)].join('\n');
  };
  return { json: { tool: file.name, device, steps, reply, sent: true }, text };
}
