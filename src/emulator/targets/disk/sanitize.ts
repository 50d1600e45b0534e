import { numberAt } from '../../../protocol/bytes.js';
import * as commands from '../../../protocol/commands/sanitize.js';
import type { BlockStore } from '../../media/block-store.js';
import { isZero } from '../../media/image-file.js';
import { type BlockMedium, checkWritable, onMedium, wholeData } from '../block.js';
import { Faults, hasFault, slowEraseMs } from '../faults/faults.js';
import { type Handler, handle } from '../handler.js';
import { invalidField, invalidParameter, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition, Unfinished } from '../unit.js';
import { repeat } from './provisioning.js';

const IMMEDIATE_ERASE_MS = 2000;
/** An overwrite goes over the whole surface, so it is the slow one. */
const OVERWRITE_MS = 6000;
const HEADER_BYTES = 4;
const TEST = 0x60;
const PASSES = 0x1f;
/** Any pattern but zeros is really written, which would fill the host's disk from a large sparse image. */
const MAX_PATTERNED_BYTES = 4 * 2 ** 30;

type SanitizeFlags = { immediate: boolean; zonedNoReset: boolean; allowUnrestrictedExit: boolean };

/**
 * The medium is erased at once; the disk then reports progress for a while.
 * `image` is all of it, whatever the capacity was cut to. `spinning` throws if the disk is stopped.
 */
export function sanitizeCommands(
  store: StateStore,
  image: BlockStore,
  spinning: () => BlockMedium,
): Handler[] {
  const layout = commands.sanitizeOverwrite.declaration.fields;
  const isRestricted = (): boolean =>
    store.current.sanitize?.fails === true && !store.current.sanitize.unrestricted;

  function check({ zonedNoReset, allowUnrestrictedExit }: SanitizeFlags): void {
    // The bit is reserved in SBC-3.
    if (zonedNoReset) throw invalidField(layout.zonedNoReset);
    checkWritable(spinning());
    if (allowUnrestrictedExit && isRestricted()) throw invalidField(layout.allowUnrestrictedExit);
  }

  function run({ immediate, allowUnrestrictedExit }: SanitizeFlags, block?: Uint8Array): void {
    const record = (fails: boolean, lastsMs: number): number =>
      store.update((state) => {
        state.sanitize = { since: Date.now(), lastsMs, fails, unrestricted: allowUnrestrictedExit };
        delete state.microcode?.download;
        if (block && !fails) {
          state.faults = state.faults.filter(({ kind }) => kind !== 'interrupted-format');
        }
        return state.sanitize.since;
      });
    const fails = new Faults(store).strike('failing-sanitize') !== undefined;
    // If the process dies or the image fails midway, the disk is left in failure mode.
    record(true, 0);
    if (!fails && !hasFault(store.current, 'fake-erase')) wipe(image, block);
    const usualMs = block ? OVERWRITE_MS : immediate ? IMMEDIATE_ERASE_MS : 0;
    const lastsMs = slowEraseMs(store) ?? usualMs;
    const since = record(fails, lastsMs);
    if (immediate) return;
    throw new Unfinished(lastsMs, () => {
      // The bus's clock runs ahead of the wall's.
      store.update(({ sanitize }) => {
        if (sanitize?.since === since) sanitize.lastsMs = 0;
      });
      if (fails) throw new CheckCondition(senses.sanitizeFailed);
    });
  }

  const overwrite = handle(commands.sanitizeOverwrite, (fields) => {
    const length = fields.parameterListLength;
    if (length <= HEADER_BYTES || length > HEADER_BYTES + image.blockSize) {
      throw invalidField(layout.parameterListLength);
    }
    check(fields);
    return wholeData(length, (list) => run(fields, lastPass(list, image)));
  });
  const erases = [commands.sanitizeBlockErase, commands.sanitizeCryptoErase].map((command) =>
    handle(command, (fields) => {
      check(fields);
      run(fields);
    }),
  );
  const exit = handle(commands.sanitizeExitFailureMode, () => {
    checkWritable(spinning());
    // The service action is at fault, which starts at bit 4 of byte 1.
    if (isRestricted()) throw invalidField({ offset: 11 });
    store.update((state) => {
      state.sanitize = undefined;
    });
  });
  return [overwrite, ...erases, exit];
}

/** What every block holds after an overwrite. With INVERT too, the last pass writes the pattern itself. */
function lastPass(list: Uint8Array, { blockSize, blocks }: BlockStore): Uint8Array {
  const [flags = 0, reserved] = list;
  const passes = flags & PASSES;
  if (passes === 0 || flags & TEST) throw invalidParameter(0);
  if (reserved !== 0) throw invalidParameter(1);
  const length = numberAt(list, 2, 2);
  if (length === 0 || length > blockSize) throw invalidParameter(2);
  if (HEADER_BYTES + length > list.length) throw new CheckCondition(senses.listLength);
  const pattern = Uint8Array.from(list.subarray(HEADER_BYTES, HEADER_BYTES + length));
  const block = Buffer.alloc(blockSize, pattern);
  if (!isZero(block) && blocks * blockSize > MAX_PATTERNED_BYTES) {
    throw invalidParameter(HEADER_BYTES);
  }
  return block;
}

function wipe(image: BlockStore, block: Uint8Array | undefined): void {
  const { blockSize } = image;
  onMedium(senses.sanitizeFailed, () => {
    // At the size that the image was made with, no bytes are left over after the last block.
    image.layout?.setBlockSize(undefined);
    image.erase(0, image.blocks);
    image.layout?.setBlockSize(blockSize);
    if (block && !isZero(block)) repeat(image, 0, image.blocks, block);
    image.flush();
  });
}
