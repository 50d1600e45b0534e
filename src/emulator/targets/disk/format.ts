import { numberAt } from '../../../protocol/bytes.js';
import { formatUnit } from '../../../protocol/commands/block.js';
import type { BlockStore } from '../../media/block-store.js';
import { checkWritable, MAX_TRANSFER_BYTES, onMedium } from '../block.js';
import { hasFault, slowEraseMs } from '../faults/faults.js';
import { type Handler, handle } from '../handler.js';
import type { BlockFormat } from '../mode-pages.js';
import { BLOCK_SIZES, type FormatState } from '../operations/format.js';
import { invalidField, invalidParameter, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { type DataOut, Unfinished, type Unit } from '../unit.js';

const IMMEDIATE = 0x02;
const INITIALIZATION_PATTERN = 0x08;

const nameOf = (image: BlockStore): string => image.layout?.name ?? '';

/** The protection types, by FMTPINFO and then by PROTECTION FIELD USAGE. */
const protectionTypes = [[0], undefined, [1], [2, 3]];
/** FFMT, in what was the interleave. */
const FAST = 1;
const FAST_FORMAT_MS = 200;

/**
 * FORMAT UNIT. The medium is erased at once; an immediate format then reports progress for a while.
 * Only a `modern` unit has protection information and the fast format.
 */
export function format(store: StateStore, medium: () => BlockStore, modern = false): Handler {
  return handle(formatUnit, (fields, { initiator, attentions }) => {
    const types =
      modern || fields.protection === 0 ? protectionTypes[fields.protection] : undefined;
    if (!types) throw invalidField(formatUnit.declaration.fields.protection);
    const image = medium();
    checkWritable(image);
    const run = (immediate: boolean, usage = 0): void => {
      const protection = types[usage];
      if (protection === undefined) throw invalidParameter(0);
      const before = image.blockSize;
      const { blockSize, blocks } = nextLayout(store.current, image);
      // If the process dies before the state is stored, the medium is blank at its old block size.
      image.layout?.setBlockSize(blockSize);
      onMedium(senses.formatFailed, () => {
        if (!hasFault(store.current, 'fake-erase')) image.erase(0, blocksAt(image, blockSize));
        image.flush();
      });
      const slowMs = slowEraseMs(store);
      const since = store.update((state) => {
        const made = { blockSize, interleave: fields.interleave || 1, protection, blocks };
        state.formats = { ...state.formats, [nameOf(image)]: made };
        state.nextFormat = undefined;
        state.formatSince = immediate || slowMs ? Date.now() : undefined;
        state.formatMs =
          slowMs ?? (modern && fields.interleave === FAST ? FAST_FORMAT_MS : undefined);
        state.faults = state.faults.filter(({ kind }) => kind !== 'interrupted-format');
        if (blockSize !== before) attentions.raise(state, 'mode', initiator);
        return state.formatSince;
      });
      if (immediate || !slowMs) return;
      throw new Unfinished(slowMs, () =>
        store.update((state) => {
          if (state.formatSince === since) state.formatSince = undefined;
        }),
      );
    };
    return fields.formatData ? parameters(fields.longList, run) : run(false);
  });
}

/** An image has no defects to map out, so a defect list is taken and dropped. */
function parameters(long: boolean, run: (immediate: boolean, usage: number) => void): DataOut {
  const lengthSize = long ? 4 : 2;
  return {
    wants: 2 * lengthSize,
    receive(header) {
      const [usage = 0, flags = 0] = header;
      // A protection interval is always a whole block.
      if (long && header[3] !== 0) throw invalidParameter(3);
      if (flags & INITIALIZATION_PATTERN) throw invalidParameter(1);
      const wants = numberAt(header, lengthSize, lengthSize);
      if (wants % 4 !== 0 || wants > MAX_TRANSFER_BYTES) throw invalidParameter(lengthSize);
      const receive = (): void => run((flags & IMMEDIATE) !== 0, usage);
      return wants === 0 ? receive() : { wants, receive };
    },
  };
}

/** `blocks` is undefined for the whole medium. */
function nextLayout(
  { nextFormat, formats }: FormatState,
  image: BlockStore,
): { blockSize: number; blocks?: number | undefined } {
  if (nextFormat?.medium === nameOf(image)) return nextFormat;
  return { blockSize: image.blockSize, blocks: formats?.[nameOf(image)]?.blocks };
}

/** The greatest capacity at a block size, or 0 if the medium cannot have that size. */
function blocksAt({ layout, blockSize, blocks }: BlockStore, size: number): number {
  if (!layout) return size === blockSize ? blocks : 0;
  return size === blockSize || BLOCK_SIZES.includes(size) ? Math.floor(layout.bytes / size) : 0;
}

/** The image, with the capacity that MODE SELECT has left it. */
export function resized(store: StateStore, image: BlockStore): BlockStore {
  const name = nameOf(image);
  return {
    ...image,
    get blockSize() {
      return image.blockSize;
    },
    get blocks() {
      return Math.min(image.blocks, store.current.formats?.[name]?.blocks ?? image.blocks);
    },
  };
}

export function protectionOf({ formats }: FormatState, image: BlockStore): number | undefined {
  return formats?.[nameOf(image)]?.protection;
}

export function interleaveOf({ formats }: FormatState, image: BlockStore): number {
  return formats?.[nameOf(image)]?.interleave ?? 1;
}

/** For the block descriptor. A new block size waits for a format; a new capacity alone does not. */
export function blockFormat(store: StateStore, image: BlockStore, resizable = false): BlockFormat {
  const next = nextLayout(store.current, image);
  const medium = nameOf(image);
  return {
    blockSize: next.blockSize,
    blocks: next.blocks ?? blocksAt(image, next.blockSize),
    resizable,
    blocksAt: (size) => blocksAt(image, size),
    choose(state, blockSize, count) {
      const blocks = count > 0 && count < blocksAt(image, blockSize) ? count : undefined;
      const differs = blockSize !== image.blockSize;
      state.nextFormat = differs ? { medium, blockSize, blocks } : undefined;
      const last = state.formats?.[medium];
      if (differs || count === 0 || blocks === last?.blocks) return false;
      state.formats = { ...state.formats, [medium]: { blockSize, interleave: 1, ...last, blocks } };
      return true;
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
