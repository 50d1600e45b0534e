// Parameters of bytes or text on the command line: as a value, a file, standard input or a prompt.

import { readInput } from '../../src/cli/files.js';
import { valueOption } from '../../src/cli/options.js';
import type { OptionTable } from '../../src/cli/verb.js';
import { errorCode, ScsiError, UsageError } from '../../src/protocol/errors.js';
import type { Parameter } from '../../src/tools/tool-file/model.js';
import { describeValues } from '../../src/tools/tool-file/parameters.js';

function flagsOf({ name, type }: Parameter): { file: string; value: string } {
  return type === 'bytes'
    ? { file: name, value: `${name}-hex` }
    : { file: `${name}-file`, value: name };
}

/** A secret has no flag for its value, since other users can read a command line. */
export function payloadOptions(parameter: Parameter, describe: string): OptionTable {
  const { file, value } = flagsOf(parameter);
  const option = (flag: string, text: string, kind?: 'FILE' | 'HEX'): OptionTable => ({
    [flag]: { ...valueOption(flag, text, 'given', (word) => word, kind), nargs: 1 },
  });
  const asked = parameter.secret ? '; else it is asked for' : '';
  return {
    ...option(file, `${describe}, from a file or - for standard input${asked}`, 'FILE'),
    ...(!parameter.secret &&
      (parameter.type === 'bytes'
        ? option(value, 'The same in hex', 'HEX')
        : option(value, 'The same as text'))),
  };
}

export async function readPayloads(
  parameters: readonly Parameter[],
  args: Record<string, unknown>,
): Promise<Record<string, Uint8Array>> {
  if (parameters.filter((parameter) => args[flagsOf(parameter).file] === '-').length > 1) {
    throw new UsageError('only one parameter can come from standard input');
  }
  const payloads: Record<string, Uint8Array> = {};
  for (const parameter of parameters) payloads[parameter.name] = await readPayload(parameter, args);
  return payloads;
}

async function readPayload(
  parameter: Parameter,
  args: Record<string, unknown>,
): Promise<Uint8Array> {
  const { name, type, secret, max } = parameter;
  const flags = flagsOf(parameter);
  const path = args[flags.file] as string | undefined;
  const value = args[flags.value] as string | undefined;
  if (path !== undefined && value !== undefined) {
    throw new UsageError(`give --${flags.file} or --${flags.value}, not both`);
  }
  if (value !== undefined) return parseTyped(parameter, value);
  if (secret && path === undefined && args['dry-run']) return new Uint8Array(max);
  if (secret && (path ?? '-') === '-' && process.stdin.isTTY) {
    const form = `${describeValues(parameter)}${type === 'bytes' ? ' in hex' : ''}`;
    return parseTyped(parameter, await askUnseen(`${name} (${form}): `));
  }
  if (path === undefined) {
    throw new UsageError(`${name} must be ${describeValues(parameter)}, and was not given`, {
      hint: `Name a file with --${flags.file}, or - for standard input.`,
    });
  }
  // Room for a line end, and one byte more to show that it is too long.
  const bytes = await readInput(path, max + 3).catch((error) => {
    if (!secret) throw error;
    // Leave the path out of the error: the user may have typed the secret in its place.
    const code = errorCode(error) ?? 'EIO';
    throw new ScsiError(code, `cannot read the file that --${flags.file} names (${code})`);
  });
  if (type === 'bytes' || bytes.at(-1) !== 0x0a) return bytes;
  return bytes.subarray(0, bytes.at(-2) === 0x0d ? -2 : -1);
}

function parseTyped({ name, type }: Parameter, text: string): Uint8Array {
  if (type === 'text') return Buffer.from(text);
  const digits = text.replace(/\b0x|[\s,:]/gi, '');
  if (/^([0-9a-f]{2})*$/i.test(digits)) return Buffer.from(digits, 'hex');
  throw new UsageError(`${name} must be pairs of hex digits`);
}

async function askUnseen(prompt: string): Promise<string> {
  const { createInterface } = await import('node:readline');
  // With `terminal` set and no output, readline shows nothing of what is typed.
  const lines = createInterface({ input: process.stdin, terminal: true, historySize: 0 });
  process.stderr.write(prompt);
  const { value } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  process.stderr.write('\n');
  if (value === undefined) throw new UsageError('no secret was typed, so nothing was changed');
  return value;
}
