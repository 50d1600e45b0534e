// Reads what `verify --json` and `erase --json` printed.
import * as v from 'valibot';
import { readTextFile } from '../../files/text-file.js';
import { MalformedError } from '../../protocol/errors.js';
import { ERASE_VERSION } from '../erase/record.js';
import { SURFACE_FORMAT, SURFACE_VERSION } from '../surface/record.js';

const MAX_RECORD_BYTES = 16 * 2 ** 20;

const count = v.pipe(v.number(), v.safeInteger(), v.minValue(0));
const time = v.pipe(v.string(), v.isoTimestamp());
const run = { lba: count, count };
const common = {
  serial: v.optional(v.string()),
  blocks: count,
  block_size: count,
  method: v.string(),
  started: time,
  finished: time,
};

const scan = v.object({
  ...common,
  ...run,
  format: v.literal(SURFACE_FORMAT),
  version: v.literal(SURFACE_VERSION),
  stopped: v.optional(v.string()),
  warnings: v.optional(v.array(v.string()), []),
  verdict: v.picklist(['good', 'warning', 'failing', 'incomplete']),
  bad_blocks: v.array(v.object(run)),
  weak_blocks: v.array(v.object(run)),
  regions: v.pipe(
    v.array(v.object({ ...run, slowest_ms: v.number(), slow: v.boolean() })),
    v.maxLength(512),
  ),
});

const erasure = v.object({
  ...common,
  version: v.optional(v.literal(ERASE_VERSION)),
  verified: v.boolean(),
  reason: v.string(),
  proof: v.object({
    marks_written: count,
    marks_left: count,
    blocks_read: count,
    failure: v.optional(v.string()),
  }),
  caveats: v.array(
    v.object({ area: v.optional(v.string()), blocks: v.optional(count), detail: v.string() }),
  ),
});

const failure = v.object({
  device: v.optional(v.string()),
  error: v.object({ message: v.string() }),
});

const failedErase = v.object({
  ...failure.entries,
  version: v.literal(ERASE_VERSION),
  verified: v.literal(false),
  serial: common.serial,
  started: time,
});

export type SavedScan = v.InferOutput<typeof scan> & { kind: 'scan' };
export type SavedErasure = v.InferOutput<typeof erasure> & { kind: 'erasure' };
/** An erase that began, and ended in an error. */
export type FailedErase = v.InferOutput<typeof failedErase> & { kind: 'failed-erase' };
/** An error that says neither what was being done nor to which drive. */
type BareFailure = v.InferOutput<typeof failure> & { kind: 'failure'; serial?: undefined };
export type SavedRecord = SavedScan | SavedErasure | FailedErase | BareFailure;

/** The file holds one drive's record, or those of several under `devices`. */
export async function readRecords(path: string): Promise<SavedRecord[]> {
  const text = await readTextFile(path, MAX_RECORD_BYTES);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw refusal(path, 'is not JSON');
  }
  const entries = v.is(v.object({ devices: v.array(v.unknown()) }), json) ? json.devices : [json];
  if (entries.length === 0) throw refusal(path, 'lists no drive');
  return entries.map((entry) => parseRecord(path, entry));
}

function parseRecord(path: string, entry: unknown): SavedRecord {
  const has = (key: string): boolean => typeof entry === 'object' && entry !== null && key in entry;
  if (has('error') && has('verified'))
    return { ...parse(failedErase, path, entry), kind: 'failed-erase' };
  if (has('error')) return { ...parse(failure, path, entry), kind: 'failure' };
  if (has('regions')) return { ...parse(scan, path, entry), kind: 'scan' };
  if (has('proof')) return { ...parse(erasure, path, entry), kind: 'erasure' };
  throw refusal(path, 'is the record of neither a scan nor a finished erase');
}

function parse<Output>(
  schema: v.GenericSchema<unknown, Output>,
  path: string,
  entry: unknown,
): Output {
  const result = v.safeParse(schema, entry, { abortEarly: true });
  if (result.success) return result.output;
  const key = v.getDotPath(result.issues[0]);
  throw refusal(
    path,
    key === 'version' ? 'is of an unknown version' : `has a wrong or missing ${key}`,
  );
}

function refusal(path: string, fault: string): MalformedError {
  return new MalformedError(`${path} ${fault}`, {
    hint: 'Give what `scsi verify --json` or `scsi erase --json` printed, unchanged.',
  });
}
