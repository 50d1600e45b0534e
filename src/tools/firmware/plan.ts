// Which WRITE BUFFER commands carry an image. A drive is never tried with one size and then another.
import type { Device } from '../../driver/device.js';
import { readBuffer10, writeBuffer } from '../../protocol/commands/buffers.js';
import type { Command } from '../../protocol/define.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { BufferMode } from '../../protocol/replies/buffers.js';
import { ifSupported } from '../shared/tolerate.js';

export const Mode = { whole: 0x05, inPieces: 0x07, deferred: 0x0e, activate: 0x0f } as const;
const ONLY_OFFSET_ZERO = 0xff;
/** A size that adapters and bridges carry, whatever larger limit they state. */
const USUAL_PIECE = 0x10000;

export interface PlanOptions {
  /** Save the image, and leave the old firmware running until it is activated. */
  defer?: boolean | undefined;
  /** The bytes in each command, for a drive whose maker gives a size. Else from its descriptor. */
  transferSize?: number | undefined;
}

export interface Download {
  /** `bytes` counts the part of the image that the command carries. */
  pieces: { command: Command<unknown>; bytes: number }[];
  /** Run after each piece, where GOOD does not mean that the unit took it. */
  check?(last: boolean): Promise<void>;
}

export function piecesOf(image: Uint8Array, size: number): { offset: number; piece: Uint8Array }[] {
  return Array.from({ length: Math.ceil(image.length / size) }, (_, index) => ({
    offset: index * size,
    piece: image.subarray(index * size, (index + 1) * size),
  }));
}

/** With no image, it activates. */
export async function planDownload(
  device: Device,
  image: Uint8Array | undefined,
  { defer, transferSize }: PlanOptions,
): Promise<Download> {
  if (!image) return { pieces: [{ command: writeBuffer({ mode: Mode.activate }), bytes: 0 }] };
  const size = await choosePieceSize(device, transferSize);
  if (size === undefined && image.length > device.maxTransfer) {
    throw new ScsiError(
      'EINVAL',
      `${device.name} does not say that it takes pieces, and one command carries ${device.maxTransfer} of the ${image.length} bytes`,
      {
        hint: "Nothing was changed. If the maker's instructions give a size, use --transfer-size.",
      },
    );
  }
  const mode = defer ? Mode.deferred : size === undefined ? Mode.whole : Mode.inPieces;
  const pieces = piecesOf(image, size ?? image.length).map(({ offset, piece }) => ({
    command: writeBuffer({ mode, offset, parameterListLength: piece.length }, piece),
    bytes: piece.length,
  }));
  return { pieces };
}

/** Undefined if the image must go in one command. */
async function choosePieceSize(
  device: Device,
  given: number | undefined,
): Promise<number | undefined> {
  const { capacity, offsetBoundary = 0 } =
    (await ifSupported(device.send(readBuffer10({ mode: BufferMode.descriptor })))) ?? {};
  const boundary = 2 ** offsetBoundary;
  // A descriptor of zeros means that there is no such buffer.
  const most = Math.min(capacity || device.maxTransfer, device.maxTransfer);
  const takesPieces = offsetBoundary !== ONLY_OFFSET_ZERO && boundary <= most;
  if (given === undefined) {
    if (!capacity || !takesPieces) return undefined;
    return Math.max(1, Math.floor(Math.min(most, USUAL_PIECE) / boundary)) * boundary;
  }
  if (takesPieces && given >= 512 && given <= most && given % boundary === 0) return given;
  const takes = takesPieces
    ? `multiples of ${boundary} from 512 to ${most} bytes`
    : 'only the whole image at once';
  throw new UsageError(`${device.name} takes ${takes}, not pieces of ${given}`, {
    hint: 'Nothing was changed. Leave --transfer-size out, or change it.',
  });
}
