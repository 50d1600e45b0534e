// A block is deallocated exactly when it holds zeros. SBC lets a disk whose unmapped blocks read as
// zeros deallocate such a block by itself, so the image needs no map beside it.
import * as commands from '../../../protocol/commands/provisioning.js';
import {
  parseUnmapList,
  UNMAP_DESCRIPTOR_BYTES,
  UNMAP_HEADER_BYTES,
} from '../../../protocol/unmap-list.js';
import type { BlockSource } from '../../media/block-store.js';
import { isZero } from '../../media/image-file.js';
import * as block from '../block.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import { invalidField, invalidParameter, senses } from '../senses.js';
import { CheckCondition } from '../unit.js';

// A command holds up every other while it runs, so each has a limit.
export const MAX_WRITE_SAME_BYTES = 16 * 2 ** 20;
export const MAX_UNMAP_BYTES = 256 * 2 ** 20;
export const MAX_UNMAP_RANGES = 256;
const STATUS_SCAN_BYTES = 64 * 2 ** 20;
const MAX_STATUS_RUNS = 1024;
const MAX_RUN_BLOCKS = 0xffffffff;
const PIECE_BYTES = 256 * 2 ** 10;

type SameFields = block.AddressedBlocks & { anchor: boolean; noData?: boolean };

export function provisioningCommands(
  medium: () => block.BlockMedium,
  caches: () => boolean,
): Handler[] {
  const settle = (store: block.BlockMedium): void => {
    if (!caches()) block.flush(store);
  };

  const writeSame = (command: block.ExtentCommand): Handler =>
    handle(command, (fields) => {
      const { anchor, noData } = fields as SameFields;
      if (anchor) throw invalidField(commands.writeSame10.declaration.fields.anchor);
      const store = medium();
      block.checkExtent(store, fields);
      const lba = Number(fields.lba);
      const { blocks } = fields;
      // 0 would mean up to the end, which the disk declines with WSNZ.
      if (blocks === 0 || blocks * store.blockSize > MAX_WRITE_SAME_BYTES) {
        throw invalidField(command.declaration.fields.blocks);
      }
      block.checkWritable(store);
      const write = (pattern: Uint8Array): void => {
        if (isZero(pattern)) deallocate(store, lba, blocks);
        else repeat(store, lba, blocks, pattern);
        settle(store);
      };
      return noData
        ? write(new Uint8Array(store.blockSize))
        : block.wholeData(store.blockSize, write);
    });

  const unmap = handle(commands.unmap, ({ anchor, parameterListLength }) => {
    if (anchor) throw invalidField(commands.unmap.declaration.fields.anchor);
    const store = medium();
    block.checkWritable(store);
    if (parameterListLength === 0) return undefined;
    if (parameterListLength < UNMAP_HEADER_BYTES) throw new CheckCondition(senses.listLength);
    return block.wholeData(parameterListLength, (list) => {
      for (const { lba, blocks } of checkedRanges(store, list)) deallocate(store, lba, blocks);
      settle(store);
    });
  });

  const status = handle(commands.getLbaStatus, ({ lba, allocationLength }) => {
    const store = medium();
    block.checkExtent(store, { lba, blocks: 1 });
    const wanted = Math.min(Math.max(1, Math.floor((allocationLength - 8) / 16)), MAX_STATUS_RUNS);
    const descriptors = runsFrom(store, Number(lba), wanted).flatMap((run) => [
      ...[...bigEndian(run.lba, 8), ...bigEndian(run.blocks, 4)],
      ...[run.deallocated ? 1 : 0, ...zeros(3)],
    ]);
    return counted(4, [...zeros(4), ...descriptors]);
  });

  return [writeSame(commands.writeSame10), writeSame(commands.writeSame16), unmap, status];
}

export function deallocate(store: block.BlockMedium, lba: number, blocks: number): void {
  block.onMedium(senses.writeError, () => store.erase(lba, blocks));
}

/** An extent, in pieces of a size to hold in memory. */
function* pieces(
  { blockSize }: BlockSource,
  lba: number,
  blocks: number,
): Generator<[lba: number, bytes: number]> {
  const step = Math.ceil(PIECE_BYTES / blockSize);
  for (let done = 0; done < blocks; done += step) {
    yield [lba + done, Math.min(step, blocks - done) * blockSize];
  }
}

export function repeat(
  store: block.BlockMedium,
  lba: number,
  blocks: number,
  pattern: Uint8Array,
): void {
  for (const [start, bytes] of pieces(store, lba, blocks)) {
    block.writeBytes(store, start, Buffer.alloc(bytes, pattern), false);
  }
}

/** The whole list is checked first, so that a refused command unmaps nothing. */
function checkedRanges(store: BlockSource, list: Uint8Array): { lba: number; blocks: number }[] {
  const ranges = parseUnmapList(list);
  if (ranges.length > MAX_UNMAP_RANGES) throw invalidParameter(2);
  let total = 0;
  for (const [index, { lba, blocks }] of ranges.entries()) {
    if (lba + blocks > store.blocks) throw new CheckCondition(senses.outOfRange);
    total += blocks * store.blockSize;
    if (total > MAX_UNMAP_BYTES) {
      throw invalidParameter(UNMAP_HEADER_BYTES + index * UNMAP_DESCRIPTOR_BYTES + 8);
    }
  }
  return ranges;
}

interface ProvisioningRun {
  lba: number;
  blocks: number;
  deallocated: boolean;
}

function runsFrom(source: block.BlockMedium, lba: number, wanted: number): ProvisioningRun[] {
  const { blockSize } = source;
  const blocks = Math.min(source.blocks - lba, Math.floor(STATUS_SCAN_BYTES / blockSize));
  const runs: ProvisioningRun[] = [];
  for (const [start, bytes] of pieces(source, lba, blocks)) {
    const data = block.readBytes(source, start, bytes);
    for (let at = 0; at < bytes; at += blockSize) {
      const deallocated = isZero(data.subarray(at, at + blockSize));
      const last = runs.at(-1);
      if (last?.deallocated === deallocated) last.blocks++;
      else if (runs.length === wanted) return runs;
      else runs.push({ lba: start + at / blockSize, blocks: 1, deallocated });
    }
  }
  // A file system may keep a little data in the inode, so a hollow image is still read first.
  const isBlank = runs.length === 1 && runs[0]?.deallocated && source.isHollow?.();
  return isBlank ? blankRuns(source, lba, wanted) : runs;
}

function blankRuns(source: BlockSource, from: number, wanted: number): ProvisioningRun[] {
  const runs: ProvisioningRun[] = [];
  for (let lba = from; lba < source.blocks && runs.length < wanted; lba += MAX_RUN_BLOCKS) {
    runs.push({ lba, blocks: Math.min(source.blocks - lba, MAX_RUN_BLOCKS), deallocated: true });
  }
  return runs;
}
