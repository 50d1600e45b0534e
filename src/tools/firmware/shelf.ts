// A shelf takes its firmware in diagnostic pages, and says in another what became of each.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { receiveDiagnosticResults, sendDiagnostic } from '../../protocol/commands/diagnostics.js';
import { DeviceType } from '../../protocol/device-type.js';
import { MalformedError, ScsiError, UsageError } from '../../protocol/errors.js';
import { uint } from '../../protocol/fields.js';
import { hexNumber } from '../../protocol/hex.js';
import { upToLength } from '../../protocol/replies/layout.js';
import {
  CONTROL_HEADER,
  decodeMicrocodeStatus,
  MICROCODE_PAGE,
  MicrocodeStatus,
  microcodeControlPage,
  type ShelfMicrocode,
} from '../../protocol/ses/microcode.js';
import { ifSupported } from '../shared/tolerate.js';
import { type Download, Mode, type PlanOptions, piecesOf } from './plan.js';

const USUAL_PIECE = 4096;
const MAX_PAGE = 0xfffc;
const STORING_LIMIT_MS = 600_000;
const POLL_MS = 500;

const SEND_AGAIN = 'The old firmware should still run. Check the file, and send it again.';
const MAY_BE_RESTARTING =
  'It has the whole file, and may be restarting. Leave it on, and see its revision with `scsi inquiry`.';
const failures: Readonly<Record<number, [reason: string, hint?: string]>> = Object.fromEntries([
  [0x80, ['refused a field of the page']],
  [0x81, ['found the image bad']],
  [0x82, ['waited too long for a piece']],
  [0x83, ['has an internal error', 'Do not reset it or switch it off before it has new firmware.']],
  [0x84, ['has an internal error', 'It needs new firmware, and is safe to reset.']],
  [0x85, ['holds no deferred firmware', 'Send some with --defer.']],
]);

/** With no image, it activates. Undefined for a unit that is no shelf, or lacks the page. */
export async function planForShelf(
  device: Device,
  image: Uint8Array | undefined,
  { defer, transferSize: given }: PlanOptions,
): Promise<Download | undefined> {
  if (device.inquiry.deviceType !== DeviceType.enclosure) return undefined;
  const pages = await ifSupported(readPage(device, 0));
  if (!pages || !upToLength(pages, uint(2, 2)).includes(MICROCODE_PAGE, 4)) return undefined;
  const { generation, maxBytes } = await readStatus(device);
  const most = Math.min(MAX_PAGE, device.maxTransfer) - CONTROL_HEADER;
  const pieceSize = given ?? Math.min(USUAL_PIECE, most - (most % 4));
  if (pieceSize < 512 || pieceSize > most || pieceSize % 4 !== 0) {
    throw new UsageError(
      `${device.name} takes multiples of 4 from 512 to ${most} bytes, not pieces of ${pieceSize}`,
      { hint: 'Nothing was changed. Leave --transfer-size out, or change it.' },
    );
  }
  if (image && maxBytes > 0 && image.length > maxBytes) {
    throw new UsageError(`${device.name} takes at most ${maxBytes} bytes, not ${image.length}`, {
      hint: 'Nothing was changed. Check that the file is for this model.',
    });
  }
  const mode = !image ? Mode.activate : defer ? Mode.deferred : Mode.inPieces;
  const parts = image ? piecesOf(image, pieceSize) : [{ offset: 0, piece: new Uint8Array() }];
  return {
    pieces: parts.map(({ offset, piece }) => {
      const fields = { generation, mode, offset, imageLength: image?.length ?? 0 };
      const page = microcodeControlPage(fields, piece);
      const command = sendDiagnostic({ pageFormat: true, parameterListLength: page.length }, page);
      return { command, bytes: piece.length };
    }),
    check: (last) => checkStatus(device, last, mode === Mode.deferred),
  };
}

function readPage(device: Device, page: number): Promise<Uint8Array> {
  return device.send(receiveDiagnosticResults({ pageCodeValid: true, page }));
}

async function readStatus(device: Device): Promise<ShelfMicrocode> {
  const found = decodeMicrocodeStatus(await readPage(device, MICROCODE_PAGE));
  if (!found) throw new MalformedError(`${device.name} gave no status of its firmware`);
  return found;
}

async function checkStatus(device: Device, last: boolean, deferred: boolean): Promise<void> {
  const { awaitingMore, storing, storingDeferred, startingNow, badField } = MicrocodeStatus;
  const fail = (reason: string, hint = SEND_AGAIN): never => {
    const message = `${device.name} ${reason} (microcode status ${hexNumber(status)})`;
    throw new ScsiError('EIO', message, { hint });
  };
  const deadline = Date.now() + STORING_LIMIT_MS;
  const ask = (): Promise<ShelfMicrocode> =>
    readStatus(device).catch((error: unknown) => {
      if (error instanceof ScsiError) error.hint = last ? MAY_BE_RESTARTING : SEND_AGAIN;
      throw error;
    });
  let { status } = await ask();
  while (status === storing || status === storingDeferred) {
    if (Date.now() > deadline) fail('is still storing the firmware', 'Leave it switched on.');
    await sleep(POLL_MS);
    ({ status } = await ask());
  }
  if (status >= badField) fail(...(failures[status] ?? ['failed to take the firmware']));
  if (!last) return;
  if (status === awaitingMore) fail('awaits more than the file holds');
  // A shelf that has restarted is idle, and its revision tells. Deferred firmware has no such proof.
  if (deferred && status < startingNow) fail('did not keep the firmware');
}
