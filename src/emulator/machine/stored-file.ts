import { fstatSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import * as v from 'valibot';
import { MalformedError } from '../../protocol/errors.js';
import { firstFault, integer } from '../../protocol/schema.js';

const FORMAT_VERSION = 2;
const MAX_FILE_BYTES = 1024 * 1024;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An object with any keys. valibot's record alone would take an array too. */
export function mapOf<Value>(
  value: v.GenericSchema<Value>,
): v.GenericSchema<Record<string, Value>> {
  return v.pipe(v.custom<Record<string, Value>>(isObject), v.record(v.string(), value));
}

const versioned = v.object({ version: integer(1) });

/** Reads a versioned JSON file. Keys that it lacks come from `defaults`; unknown ones are kept. */
export function readStored<Content>(
  fd: number,
  path: string,
  form: v.GenericSchema<unknown, Content>,
  defaults: Partial<Content> = {},
): Content {
  return readVersioned(fd, path, form, defaults).content;
}

export function readVersioned<Content>(
  fd: number,
  path: string,
  form: v.GenericSchema<unknown, Content>,
  defaults: Partial<Content> = {},
): { version: number; content: Content } {
  const stats = fstatSync(fd);
  if (!stats.isFile()) throw damaged(path, 'it is not a file');
  if (stats.size > MAX_FILE_BYTES) throw damaged(path, `it is over ${MAX_FILE_BYTES} bytes`);
  const parsed = parseJson(readFileSync(fd, 'utf8'));
  if (!isObject(parsed)) throw damaged(path, 'it is not a JSON object');
  const { version, ...stored } = parsed;
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    throw new MalformedError(
      `${path} has format version ${version}, and this release reads up to ${FORMAT_VERSION}`,
      { hint: 'Upgrade scsi-toolkit, or set SCSI_EMU_HOME to another folder.' },
    );
  }
  const content = { ...defaults, ...stored };
  const fault = firstFault(versioned, parsed) ?? firstFault(form, content);
  if (fault) throw damaged(path, fault);
  return { version: Number(version), content: content as Content };
}

/** Replaces a file in one step. The caller holds the mutex, which makes the draft's name safe. */
export function writeStored(path: string, content: object): void {
  const text = `${JSON.stringify({ version: FORMAT_VERSION, ...content }, null, 2)}\n`;
  writeFileSync(`${path}.new`, text, { flush: true });
  renameSync(`${path}.new`, path);
}

export function damaged(path: string, reason: string): MalformedError {
  return new MalformedError(`the emulator cannot use ${path}: ${reason}`, {
    hint: 'Repair the file, or move it away to start again from the defaults; images are kept.',
  });
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
