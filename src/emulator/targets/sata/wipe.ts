import { onMedium } from '../block.js';
import { Faults } from '../faults/faults.js';
import { senses } from '../senses.js';
import { type AtaDisk, AtaError } from './command.js';
import { littleEndian } from './sector.js';
import { hasQuirk } from './state.js';

const BLOCKS_AT_ONCE = 2048;

/** Fills the disk, hidden blocks too, with a 32-bit pattern. False if a fault makes the erase fail. */
export function wipe({ store, platters }: AtaDisk, pattern = 0): boolean {
  if (platters.writeProtected) throw new AtaError();
  if (new Faults(store).strike('failing-sanitize')) return false;
  if (hasQuirk(store, 'fake-erase')) return true;
  const { blocks, blockSize } = platters;
  onMedium(senses.writeError, () => {
    if (pattern === 0) return platters.erase(0, blocks);
    const filled = Buffer.alloc(BLOCKS_AT_ONCE * blockSize, Buffer.from(littleEndian(pattern, 4)));
    for (let lba = 0; lba < blocks; lba += BLOCKS_AT_ONCE)
      platters.write(lba, filled.subarray(0, (blocks - lba) * blockSize));
  });
  return true;
}
