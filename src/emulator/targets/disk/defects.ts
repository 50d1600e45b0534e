import { readDefectData10, readDefectData12 } from '../../../protocol/commands/diagnostics.js';
import { DefectFormat } from '../../../protocol/replies/defects.js';
import type { BlockSource } from '../../media/block-store.js';
import { MAX_TRANSFER_BYTES } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, zeros } from '../layout.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';

/** From `start` up to, but not including, `end`. */
export interface DefectRun {
  start: number;
  end: number;
}

interface DefectRequest {
  primary: boolean;
  grown: boolean;
  format: number;
  firstIndex?: number;
  allocationLength: number;
}

/** The blocks that bad-block faults cover, in order and each once. */
export function badRuns(store: StateStore, capacity: number): DefectRun[] {
  return runsOf(badBlocks(store), capacity);
}

/** The bad blocks, and those that were reassigned. */
export function grownRuns(store: StateStore, capacity: number): DefectRun[] {
  const reassigned = store.current.reassigned?.map((lba) => ({ lba })) ?? [];
  return runsOf([...badBlocks(store), ...reassigned], capacity);
}

type Blocks = { lba?: number; blocks?: number };

function badBlocks(store: StateStore): Blocks[] {
  return store.current.faults.filter(({ kind }) => kind === 'bad-block');
}

function runsOf(extents: Blocks[], capacity: number): DefectRun[] {
  const covered = extents
    .map(({ lba = 0, blocks = 1 }) => ({ start: lba, end: Math.min(lba + blocks, capacity) }))
    .filter(({ start, end }) => start < end)
    .sort((a, b) => a.start - b.start);
  const runs: DefectRun[] = [];
  for (const run of covered) {
    const last = runs.at(-1);
    if (last && run.start <= last.end) last.end = Math.max(last.end, run.end);
    else runs.push(run);
  }
  return runs;
}

export function blocksIn(runs: readonly DefectRun[]): number {
  return runs.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** READ DEFECT DATA. The primary list is empty. */
export function defectCommands(store: StateStore, image: BlockSource): Handler[] {
  function list(request: DefectRequest, lengthSize: 2 | 4): number[] {
    const { primary, grown, firstIndex = 0, allocationLength } = request;
    // SBC lets a disk answer in a format of its own choice, which the header names.
    const short = request.format === DefectFormat.shortBlock && image.blocks <= 2 ** 32;
    const [format, size] = short ? [DefectFormat.shortBlock, 4] : [DefectFormat.longBlock, 8];
    const runs = grown ? grownRuns(store, image.blocks) : [];
    const length = Math.max(0, blocksIn(runs) - firstIndex) * size;
    if (length >= 256 ** lengthSize) {
      const { fields } = (lengthSize === 2 ? readDefectData10 : readDefectData12).declaration;
      throw invalidField(fields.grown);
    }
    const flags = (primary ? 0x10 : 0) | (grown ? 0x08 : 0) | format;
    const reply = [0, flags, ...zeros(lengthSize - 2), ...bigEndian(length, lengthSize)];
    const limit = Math.min(allocationLength, MAX_TRANSFER_BYTES);
    let skip = firstIndex;
    for (const { start, end } of runs) {
      for (let lba = start + skip; lba < end && reply.length < limit; lba++) {
        reply.push(...bigEndian(lba, size));
      }
      skip = Math.max(0, skip - (end - start));
    }
    return reply;
  }
  return [
    handle(readDefectData10, (request) => list(request, 2)),
    handle(readDefectData12, (request) => list(request, 4)),
  ];
}
