// Marks written across the disk before an erase, and the search for them afterwards.

import { randomBytes } from 'node:crypto';
import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { CheckConditionError, errorMessage, hasSense } from '../../protocol/errors.js';
import type { Zone } from '../../protocol/replies/zones.js';
import { SenseKey } from '../../protocol/sense.js';
import { flushCache } from '../copy/flush.js';
import { isConflict } from '../reservation/status.js';
import { counted } from '../shared/counted.js';
import { endOf, isSequential, isUnwritten } from '../zones/list.js';
import { pieceBlocks, runsIn, transfer } from './blocks.js';
import type { RunOptions } from './method.js';
import type { EraseProof } from './record.js';
import { ifTold } from './traits.js';
import { closeAll, dataZones, markPlace, markZone } from './zoned.js';

const MARKS = 64;
/** Stored on disks: a later release must still know it. */
const SIGNATURE = Buffer.from('scsi-toolkit erase mark 1\n'.padEnd(32));
const WRITE_PROTECTED = 0x27;
const WRITE_AFTER_SANITIZE_REQUIRED = [0x11, 0x15] as const;

export interface Marks {
  /** Those that were written and read back. */
  placed: { lba: bigint; data: Buffer }[];
  /** Set if the marks cannot prove an erase, with the reason. */
  flaw?: string | undefined;
}

/** The last block, the first, and one at random in each stretch between. */
function places({ blocks }: Capacity): bigint[] {
  const stretches = MARKS - 2;
  const between = Array.from({ length: stretches }, (_, at) =>
    BigInt(Math.floor(((at + Math.random()) / stretches) * Number(blocks - 1n))),
  );
  return [...new Set([blocks - 1n, 0n, ...between])];
}

/** The command was turned away before it did anything. */
export function isRefusedOutright(error: unknown): boolean {
  return isConflict(error) || hasSense(error, SenseKey.dataProtect, WRITE_PROTECTED);
}

/**
 * A drive that refuses marks may still be erased, and often needs to be. `onChange` is called
 * whenever the disk may have changed.
 */
export async function writeMarks(
  device: Device,
  capacity: Capacity,
  onChange: () => void,
): Promise<Marks> {
  const zones = await dataZones(device);
  const sequential = new Set(zones?.filter(isSequential).map(({ start }) => start));
  const wanted = [...new Set(places(capacity).map((lba) => markPlace(zones, lba)))];
  if (zones) await closeAll(device);
  const written: Marks['placed'] = [];
  for (const lba of wanted) {
    const data = randomBytes(capacity.blockSize);
    SIGNATURE.copy(data);
    // A zone's mark takes several commands, and a refusal may not be of the first.
    if (sequential.has(lba)) onChange();
    const writing = sequential.has(lba)
      ? markZone(device, lba, data, capacity)
      : transfer(device, 'write', lba, data, capacity);
    await writing.then(onChange, (error: unknown) => isRefusedOutright(error) || onChange());
    if (await ifTold(writing.then(() => true))) written.push({ lba, data });
  }
  // A mark that is only in the cache would vanish with it.
  const flushed = (await ifTold(flushCache(device))) !== undefined;
  const placed: Marks['placed'] = [];
  let flaw = flushed ? undefined : 'the marks could not be flushed to the medium';
  for (const mark of written) {
    const found = await ifTold(readBlock(device, mark.lba, capacity));
    if (found?.equals(mark.data)) placed.push(mark);
    else if (found) flaw = `block ${mark.lba} did not keep the mark that was written to it`;
  }
  if (placed.length * 2 < wanted.length)
    flaw = `only ${placed.length} of ${wanted.length} marks could be written beforehand`;
  return { placed, flaw };
}

/** An overwrite reaches the last block last, so its mark outlasts one that was cut short. */
export async function hasLastMark(device: Device, capacity: Capacity): Promise<boolean> {
  const last = Buffer.alloc(capacity.blockSize);
  const lba = markPlace(await dataZones(device), capacity.blocks - 1n);
  await ifTold(device.read(last, lba * BigInt(last.length)));
  return last.subarray(0, SIGNATURE.length).equals(SIGNATURE);
}

export async function prove(
  device: Device,
  capacity: Capacity,
  { placed, flaw }: Marks,
  fill: number | undefined,
  options: RunOptions,
): Promise<EraseProof> {
  let [marksLeft, blocksRead] = [0, 0n];
  let failure: string | undefined;
  for (const { lba, data } of placed) {
    try {
      if (sharesPart(await readBlock(device, lba, capacity), data)) marksLeft++;
      blocksRead++;
    } catch (error) {
      if (!(error instanceof CheckConditionError)) throw error;
      // Some drives report an erased block with one of these errors.
      if (hasSense(error, SenseKey.mediumError, ...WRITE_AFTER_SANITIZE_REQUIRED)) continue;
      if (isUnwritten(error)) continue;
      failure ??= `marked block ${lba} could not be read: ${errorMessage(error)}`;
    }
  }
  if (marksLeft > 0) failure = `${marksLeft} of ${placed.length} marks are still on the disk`;
  failure ??= flaw;
  const whole = !failure && fill !== undefined && (await readAll(device, capacity, fill, options));
  return { marksWritten: placed.length, marksLeft, blocksRead, failure, ...whole };
}

async function readAll(
  device: Device,
  capacity: Capacity,
  fill: number,
  { signal, onProgress }: RunOptions,
): Promise<Pick<EraseProof, 'blocksRead' | 'failure'>> {
  const { blockSize, blocks: total } = capacity;
  const piece = pieceBlocks(device, capacity);
  const [buffer, expected] = [
    Buffer.alloc(piece * blockSize),
    Buffer.alloc(piece * blockSize, fill),
  ];
  let blocksRead = 0n;
  for (const [lba, blocks] of readableRuns(await dataZones(device), total, piece)) {
    signal?.throwIfAborted();
    onProgress?.(Number(lba) / Number(total));
    const data = buffer.subarray(0, blocks * blockSize);
    // An adapter may report bytes that it never delivered.
    for (let at = 0; at < data.length; at += blockSize) data[at] = ~fill;
    try {
      await transfer(device, 'read', lba, data, capacity);
    } catch (error) {
      if (!(error instanceof CheckConditionError)) throw error;
      const failure = `the ${counted(blocks, 'block')} from ${lba} could not be read back: ${errorMessage(error)}`;
      return { blocksRead, failure };
    }
    blocksRead += BigInt(blocks);
    if (expected.compare(data, 0, data.length, 0, data.length) === 0) continue;
    const wrong = lba + BigInt(Math.floor(data.findIndex((byte) => byte !== fill) / blockSize));
    return { blocksRead, failure: `block ${wrong} was not overwritten` };
  }
  return { blocksRead };
}

/** A read may not leave its zone, nor pass the write pointer. */
function* readableRuns(
  zones: readonly Zone[] | undefined,
  total: bigint,
  most: number,
): Generator<[bigint, number]> {
  if (!zones) yield* runsIn(0n, total, most);
  for (const zone of zones ?? []) yield* runsIn(zone.start, zone.writePointer ?? endOf(zone), most);
}

async function readBlock(device: Device, lba: bigint, capacity: Capacity): Promise<Buffer> {
  // Start with the signature, so that a read that delivers nothing counts as a surviving mark.
  const data = Buffer.alloc(capacity.blockSize);
  SIGNATURE.copy(data);
  await transfer(device, 'read', lba, data, capacity);
  return data;
}

function sharesPart(found: Buffer, mark: Buffer): boolean {
  const size = SIGNATURE.length;
  for (let at = 0; at + size <= mark.length; at += size)
    if (found.compare(mark, at, at + size, at, at + size) === 0) return true;
  return false;
}
