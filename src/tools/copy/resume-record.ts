// The file beside an unfinished copy. docs/copy.md gives its format.
import * as fs from 'node:fs/promises';
import * as v from 'valibot';
import type { Device } from '../../driver/device.js';
import { cannotWrite } from '../../files/output-file.js';
import { readTextFile } from '../../files/text-file.js';
import {
  CheckConditionError,
  errorCode,
  MalformedError,
  UsageError,
} from '../../protocol/errors.js';
import { describeIssue, integer, matching } from '../../protocol/schema.js';
import { unitMatch } from '../grants/unit.js';
import { type BadRun, MAX_BAD_RUNS } from './bad-blocks.js';

export interface ResumeRecord {
  /** What the unit says of itself, since its node may be another one after a boot. */
  readonly unit: string;
  readonly blockSize: number;
  readonly lba: bigint;
  readonly count: number;
  /** Blocks that are safely in the file. */
  readonly done: number;
  readonly bad: readonly BadRun[];
}

const FORMAT = 'scsi-toolkit resume';
const VERSION = 1;
const MAX_BYTES = 4 << 20;
const NO_ROOM = ['ENOSPC', 'EDQUOT'];

const address = v.pipe(
  matching(/^\d{1,20}$/),
  v.transform((digits) => BigInt(digits)),
);
const badRun = v.pipe(
  v.tuple([address, integer(0)]),
  v.transform(([lba, count]) => ({ lba, count })),
);
const form = v.object({
  unit: v.string(),
  block_size: integer(0),
  lba: address,
  count: integer(0),
  done: integer(0),
  bad: v.pipe(v.array(badRun), v.maxLength(MAX_BAD_RUNS)),
});

export function recordPath(output: string): string {
  return `${output}.scsi-resume`;
}

export async function describeUnit(device: Device): Promise<string> {
  const { wwn, serial } = await unitMatch(device).catch((error) => {
    if (!(error instanceof UsageError || error instanceof CheckConditionError)) throw error;
    return { wwn: undefined, serial: undefined };
  });
  const { vendor, product } = device.inquiry;
  return [vendor, product, wwn ?? serial, `${device.capacity?.blocks} blocks`]
    .filter(Boolean)
    .join(', ');
}

/** Replaces the record in one step where there is room, so a kill leaves the old one or the new. */
export async function saveRecord(path: string, record: ResumeRecord): Promise<void> {
  const json = JSON.stringify({
    format: FORMAT,
    version: VERSION,
    unit: record.unit,
    block_size: record.blockSize,
    lba: String(record.lba),
    count: record.count,
    done: record.done,
    bad: record.bad.map(({ lba, count }) => [String(lba), count]),
  });
  const text = Buffer.from(`${json}\n`);
  const draft = `${path}.new`;
  try {
    await fs.rm(draft, { force: true });
    await fs.writeFile(draft, text, { flag: 'wx', flush: true });
    await fs.rename(draft, path);
  } catch (error) {
    await fs.rm(draft, { force: true }).catch(() => {});
    if (!NO_ROOM.includes(errorCode(error) ?? '')) cannotWrite(path)(error);
    await overwrite(path, text).catch(() => cannotWrite(path)(error));
  }
}

/** A full file system has no room for a draft, but the old record's own space can be used again. */
async function overwrite(path: string, text: Buffer): Promise<void> {
  const file = await fs.open(path, fs.constants.O_WRONLY | fs.constants.O_NOFOLLOW);
  try {
    const { size } = await file.stat();
    const padded = Buffer.alloc(Math.max(size, text.length), ' ');
    // Spaces claim any further room first: should that fail, the old record is still valid.
    for (let at = size; at < padded.length; )
      at += (await file.write(padded, at, padded.length - at, at)).bytesWritten;
    text.copy(padded);
    await file.writeFile(padded);
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** Undefined if there is none. */
export async function loadRecord(path: string): Promise<ResumeRecord | undefined> {
  let stored: Record<string, unknown> | undefined;
  try {
    stored = JSON.parse(await readTextFile(path, MAX_BYTES));
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    if (!(error instanceof SyntaxError)) throw error;
  }
  const refuse = (reason: string): never => {
    throw new MalformedError(`${path} ${reason}`, {
      hint: 'Choose another name for the copy, or start it again with --force and no --resume.',
    });
  };
  if (stored?.format !== FORMAT) return refuse('is not the record of a copy');
  if (stored.version !== VERSION) refuse(`has version ${stored.version}, not ${VERSION}`);
  const { success, output, issues } = v.safeParse(form, stored, { abortEarly: true });
  if (!success) return refuse(`is damaged: ${describeIssue(issues[0])}`);
  const { block_size: blockSize, ...rest } = output;
  const record = { ...rest, blockSize };
  return addsUp(record) ? record : refuse('is damaged: its counts of blocks do not add up');
}

/** The bad runs are in order and among the blocks done, which are among those asked for. */
function addsUp({ lba, count, done, bad }: ResumeRecord): boolean {
  let end = lba;
  for (const run of bad) {
    if (run.lba < end) return false;
    end = run.lba + BigInt(run.count);
  }
  return done <= count && end <= lba + BigInt(done);
}
