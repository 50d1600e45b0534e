import { formatUnit } from '../../protocol/commands/block.js';
import { erase10, erase12 } from '../../protocol/commands/optical.js';
import { unmap } from '../../protocol/commands/provisioning.js';
import type { Command } from '../../protocol/define.js';
import { reachOf } from '../../protocol/extent.js';
import { counted } from '../shared/counted.js';

/** In words, the part of the medium that a command works on. Undefined where that is not known. */
export function coverage({ declaration, cdb }: Command): string | undefined {
  if (declaration === formatUnit.declaration) return 'the whole medium';
  if (declaration === unmap.declaration) return 'the ranges that its data lists';
  const erase = [erase10, erase12].find((each) => each.declaration === declaration)?.parse(cdb);
  if (erase) return range(erase.lba, erase.eraseAll ? Number.POSITIVE_INFINITY : erase.blocks);
  const reach = declaration.addressesBlocks ? reachOf(cdb) : undefined;
  return reach && range(reach.lba, reach.blocks);
}

function range(lba: number, blocks: number): string {
  if (!Number.isFinite(blocks)) return `every block from LBA ${lba} to the end of the medium`;
  return `${counted(blocks, 'block')} from LBA ${lba}`;
}
