import { numberAt } from '../../../protocol/bytes.js';
import { reassignBlocks } from '../../../protocol/commands/block.js';
import * as block from '../block.js';
import type { ArmedFault } from '../faults/kinds.js';
import { type Handler, handle } from '../handler.js';
import { invalidParameter, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';

export const SPARE_BLOCKS = 1024;
const HEADER_BYTES = 4;
const MAX_LIST_BYTES = 0xffff;

/** A block that could be read keeps its data. A bad one is sound afterwards, and holds zeros. */
export function reassignCommand(store: StateStore, medium: () => block.BlockMedium): Handler {
  return handle(reassignBlocks, ({ longLba, longList }) => {
    const disk = medium();
    block.checkWritable(disk);
    const size = longLba ? 8 : 4;
    return {
      wants: HEADER_BYTES,
      receive(header) {
        if (header.length < HEADER_BYTES) throw new CheckCondition(senses.listLength);
        if (!longList && numberAt(header, 0, 2) !== 0) throw invalidParameter(0);
        const length = numberAt(header, 0, HEADER_BYTES);
        if (length % size !== 0 || length > MAX_LIST_BYTES) {
          throw invalidParameter(longList ? 0 : 2);
        }
        if (length === 0) return undefined;
        return block.wholeData(length, (list) => {
          const at = (_: unknown, index: number): number => numberAt(list, index * size, size);
          reassign(store, disk, Array.from({ length: length / size }, at));
        });
      },
    };
  });
}

function reassign(store: StateStore, disk: block.BlockMedium, lbas: number[]): void {
  for (const lba of lbas) block.checkExtent(disk, { lba, blocks: 1 });
  const firstLeft = store.update((state) => {
    for (const lba of lbas) {
      state.reassigned ??= [];
      if (state.reassigned.length >= SPARE_BLOCKS) return lba;
      state.reassigned.push(lba);
      if (!state.faults.some((fault) => spoils(fault, lba))) continue;
      block.onMedium(senses.writeError, () => disk.erase(lba, 1));
      state.faults = state.faults.flatMap((fault) => without(fault, lba));
    }
    return undefined;
  });
  if (firstLeft === undefined) return;
  throw new CheckCondition({ ...senses.noSpares, commandSpecific: firstLeft });
}

function spoils({ kind, lba = 0, blocks = 1 }: ArmedFault, at: number): boolean {
  return kind === 'bad-block' && at >= lba && at < lba + blocks;
}

/** The parts of a fault on either side of a block. */
function without(fault: ArmedFault, at: number): ArmedFault[] {
  if (!spoils(fault, at)) return [fault];
  const { lba = 0, blocks = 1 } = fault;
  return [
    { ...fault, blocks: at - lba },
    { ...fault, lba: at + 1, blocks: lba + blocks - at - 1 },
  ].filter((part) => part.blocks > 0);
}
