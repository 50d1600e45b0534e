import { fstatSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { MalformedError } from '../../protocol/errors.js';

const FORMAT_VERSION = 2;
const MAX_FILE_BYTES = 1024 * 1024;

/** Returns the path, from `where`, of the first part of a value that is wrong. */
export type Check = (value: unknown, where: string) => string | undefined;

const check =
  (test: (value: unknown) => boolean): Check =>
  (value, where) =>
    test(value) ? undefined : where;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const firstFault = (faults: (string | undefined)[]): string | undefined => faults.find(Boolean);

/** The vocabulary in which a stored file's form is stated. */
export const is = {
  boolean: check((value) => typeof value === 'boolean'),
  integer: (min: number, max = Number.MAX_SAFE_INTEGER): Check =>
    check((value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max),
  text: (pattern: RegExp): Check =>
    check((value) => typeof value === 'string' && pattern.test(value)),
  oneOf: (values: readonly unknown[]): Check => check((value) => values.includes(value)),
  nullOr:
    (inner: Check): Check =>
    (value, where) =>
      value === null ? undefined : inner(value, where),
  optional:
    (inner: Check): Check =>
    (value, where) =>
      value === undefined ? undefined : inner(value, where),
  either:
    (first: Check, second: Check): Check =>
    (value, where) =>
      first(value, where) && second(value, where),
  list:
    (item: Check): Check =>
    (value, where) =>
      Array.isArray(value)
        ? firstFault(value.map((each, index) => item(each, `${where}[${index}]`)))
        : where,
  map:
    (item: Check): Check =>
    (value, where) =>
      isObject(value) && !Object.values(value).some((each) => item(each, where))
        ? undefined
        : where,
  object:
    (keys: Readonly<Record<string, Check>>): Check =>
    (value, where) =>
      isObject(value)
        ? firstFault(Object.entries(keys).map(([key, each]) => each(value[key], `${where}.${key}`)))
        : where,
};

/** Reads a versioned JSON file. Keys that it lacks come from `defaults`; unknown ones are kept. */
export function readStored<Content>(
  fd: number,
  path: string,
  form: Check,
  defaults: Partial<Content> = {},
): Content {
  return readVersioned(fd, path, form, defaults).content;
}

export function readVersioned<Content>(
  fd: number,
  path: string,
  form: Check,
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
  const fault = is.integer(1)(version, '.version') ?? form(content, '');
  if (fault) throw damaged(path, `${fault.slice(1)} is missing or invalid`);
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
