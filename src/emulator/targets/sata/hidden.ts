// The two ways in which a disk shows fewer blocks than it has.
import type { BlockStore } from '../../media/block-store.js';
import type { FaultKind } from '../faults/kinds.js';
import type { StateStore } from '../state.js';
import type { AtaHandler } from './command.js';
import { littleEndian, sector, withChecksum } from './sector.js';

function blocksBefore(kinds: FaultKind[], store: StateStore, { blocks }: BlockStore): number {
  const starts = store.current.faults.filter(({ kind }) => kinds.includes(kind));
  return Math.max(1, Math.min(blocks, ...starts.map(({ lba = blocks }) => lba)));
}

/** The blocks that the host can address. */
export function visiblePart(store: StateStore, platters: BlockStore): BlockStore {
  return {
    blockSize: platters.blockSize,
    writeProtected: platters.writeProtected,
    get blocks() {
      return blocksBefore(['hidden-area', 'overlay'], store, platters);
    },
    read: (lba, into) => platters.read(lba, into),
    write: (lba, data) => platters.write(lba, data),
    erase: (lba, count) => platters.erase(lba, count),
    flush: () => platters.flush(),
    close: () => platters.close(),
  };
}

const READ_NATIVE_MAX_ADDRESS_EXT = 0x27;
const [DEVICE_CONFIGURATION, IDENTIFY] = [0xb1, 0xc2];

export const nativeSizeCommands: AtaHandler[] = [
  {
    command: READ_NATIVE_MAX_ADDRESS_EXT,
    run: ({ store, platters }) => ({ lba: blocksBefore(['overlay'], store, platters) - 1 }),
  },
  {
    command: DEVICE_CONFIGURATION,
    features: IDENTIFY,
    // Revision 2, the last LBA, and the mark that a checksum follows.
    read: ({ platters }) =>
      withChecksum(sector({ 0: [2, 0], 6: littleEndian(platters.blocks - 1, 8), 510: [0xa5] })),
  },
];
