import { numberAt } from '../../../protocol/bytes.js';
import { formatUnit } from '../../../protocol/commands/block.js';
import type { BlockStore } from '../../media/block-store.js';
import { checkWritable, MAX_TRANSFER_BYTES, onMedium } from '../block.js';
import { type Handler, handle } from '../handler.js';
import type { BlockFormat } from '../mode-pages.js';
import { BLOCK_SIZES, type FormatState } from '../operations/format.js';
import { invalidField, invalidParameter, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import type { DataOut, Unit } from '../unit.js';

const IMMEDIATE = 0x02;
const INITIALIZATION_PATTERN = 0x08;

const nameOf = (image: BlockStore): string => image.layout?.name ?? '';

/** FORMAT UNIT. The medium is erased at once; an immediate format then reports progress for a while. */
export function format(store: StateStore, medium: () => BlockStore): Handler {
  return handle(formatUnit, (fields, { initiator, attentions }) => {
    if (fields.protection !== 0) throw invalidField(formatUnit.declaration.fields.protection);
    const image = medium();
    checkWritable(image);
    const run = (immediate: boolean): void => {
      const before = image.blockSize;
      const blockSize = nextBlockSize(store.current, image);
      // If the process dies before the state is stored, the medium is blank at its old block size.
      image.layout?.setBlockSize(blockSize);
      onMedium(senses.formatFailed, () => {
        image.erase(0, image.blocks);
        image.flush();
      });
      store.update((state) => {
        const made = { blockSize, interleave: fields.interleave || 1 };
        state.formats = { ...state.formats, [nameOf(image)]: made };
        state.nextFormat = undefined;
        state.formatSince = immediate ? Date.now() : undefined;
        if (blockSize === before) return;
        state.events.mode++;
        attentions.excuse(initiator, 'mode', state.reported);
      });
    };
    return fields.formatData ? parameters(fields.longList, run) : run(false);
  });
}

/** An image has no defects to map out, so a defect list is taken and dropped. */
function parameters(long: boolean, run: (immediate: boolean) => void): DataOut {
  const lengthSize = long ? 4 : 2;
  return {
    wants: 2 * lengthSize,
    receive(header) {
      const [protection, flags = 0] = header;
      if (protection !== 0) throw invalidParameter(0);
      if (flags & INITIALIZATION_PATTERN) throw invalidParameter(1);
      const wants = numberAt(header, lengthSize, lengthSize);
      if (wants % 4 !== 0 || wants > MAX_TRANSFER_BYTES) throw invalidParameter(lengthSize);
      const receive = (): void => run((flags & IMMEDIATE) !== 0);
      return wants === 0 ? receive() : { wants, receive };
    },
  };
}

function nextBlockSize({ nextFormat }: FormatState, image: BlockStore): number {
  return nextFormat?.medium === nameOf(image) ? nextFormat.blockSize : image.blockSize;
}

export function interleaveOf({ formats }: FormatState, image: BlockStore): number {
  return formats?.[nameOf(image)]?.interleave ?? 1;
}

/** For the block descriptor, through which the next format's block size is chosen. */
export function blockFormat(store: StateStore, image: BlockStore): BlockFormat {
  const bytes = image.layout?.bytes ?? 0;
  return {
    blockSize: nextBlockSize(store.current, image),
    blocksAt(size) {
      if (size === image.blockSize) return image.blocks;
      return BLOCK_SIZES.includes(size) ? Math.floor(bytes / size) : 0;
    },
    choose(state, blockSize) {
      const differs = blockSize !== image.blockSize;
      state.nextFormat = differs ? { medium: nameOf(image), blockSize } : undefined;
    },
  };
}

/** Before each command, gives the medium the block size of its last format, by any process. */
export function withFormattedSize(
  unit: Unit,
  store: StateStore,
  medium: () => BlockStore | undefined,
): Unit {
  return {
    ...unit,
    execute(cdb, initiator) {
      const layout = medium()?.layout;
      layout?.setBlockSize(store.current.formats?.[layout.name]?.blockSize);
      return unit.execute(cdb, initiator);
    },
  };
}
