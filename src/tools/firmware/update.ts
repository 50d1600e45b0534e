// One drive's update, from the first piece to its new revision.
import type { Device } from '../../driver/device.js';
import { writeBuffer } from '../../protocol/commands/buffers.js';
import { isOfType } from '../../protocol/device-type.js';
import { hasSense, ScsiError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { INVALID_OPCODE } from '../../protocol/sense-key.js';
import { ifSupported } from '../shared/tolerate.js';
import { syncCache } from '../sync/index.js';
import { awaitRestart, type Drive, identifyDrive, isHarmless } from './drive.js';
import type { Download, PlanOptions } from './plan.js';

export interface UpdateOptions extends PlanOptions {
  /** Stops between two pieces. */
  signal?: AbortSignal | undefined;
  /** In bytes. */
  onProgress?: ((progress: { device: string; done: number; total: number }) => void) | undefined;
}

export interface FirmwareUpdate {
  /** `unchanged`: the drive accepted every command, and reports the revision that it had. */
  state: 'updated' | 'deferred' | 'unchanged';
  model: string;
  revisionBefore: string;
  revisionAfter: string;
  /** The size of the image, and how many commands carried it. Both are 0 for an activation. */
  bytes: number;
  pieces: number;
}

export async function update(
  device: Device,
  { model, revision: revisionBefore }: Drive,
  plan: Download,
  options: UpdateOptions,
): Promise<FirmwareUpdate> {
  const bytes = plan.pieces.reduce((sum, piece) => sum + piece.bytes, 0);
  const facts = { model, revisionBefore, bytes, pieces: bytes > 0 ? plan.pieces.length : 0 };
  await flush(device);
  await download(device, plan, bytes, options);
  try {
    await awaitRestart(device);
    const revisionAfter = (await identifyDrive(device)).revision;
    const same = options.defer ? 'deferred' : 'unchanged';
    return { state: revisionAfter === revisionBefore ? same : 'updated', ...facts, revisionAfter };
  } catch (error) {
    if (error instanceof ScsiError) {
      error.message = `${device.name} took the firmware, but has not come back: ${error.message}`;
      error.hint = `Leave it switched on for some minutes, then run \`scsi health ${device.name}\`. Its revision was ${revisionBefore}.`;
    }
    throw error;
  }
}

/** New firmware restarts the drive, which may drop its write cache. */
async function flush(device: Device): Promise<void> {
  if (!isOfType(device.inquiry.deviceType, ['disk', 'zoned-disk'])) return;
  await ifSupported(syncCache(device)).catch((error: unknown) => {
    if (!isHarmless(error) && !hasSense(error, SenseKey.notReady)) throw error;
  });
}

async function download(
  device: Device,
  { pieces, check }: Download,
  bytes: number,
  { signal, onProgress }: UpdateOptions,
): Promise<void> {
  const { timeoutMs } = writeBuffer.declaration;
  let sent = 0;
  for (const [index, piece] of pieces.entries()) {
    const last = index === pieces.length - 1;
    try {
      signal?.throwIfAborted();
      // After a reset the drive has dropped the earlier pieces, so a later one is not sent again.
      await device.send(piece.command, { once: index > 0, timeoutMs });
    } catch (error) {
      if (error instanceof ScsiError) {
        if (bytes > 0) error.message += `, after ${sent} of ${bytes} bytes`;
        error.hint = adviceAfter(error, device, bytes, last);
      }
      throw error;
    }
    await check?.(last);
    sent += piece.bytes;
    onProgress?.({ device: device.name, done: sent, total: bytes });
  }
}

function adviceAfter(error: ScsiError, { name }: Device, bytes: number, last: boolean): string {
  if (hasSense(error, SenseKey.illegalRequest, INVALID_OPCODE))
    return "The drive or its adapter lacks this command. Linux's own SATA ports do: use a SAS adapter, or the maker's program.";
  if (hasSense(error, SenseKey.illegalRequest)) {
    return bytes === 0
      ? 'The drive may hold no deferred firmware. Send some with --defer.'
      : 'The drive refused it. Check that the file is for this model, and that the drive takes this mode.';
  }
  return last && error.code !== 'EINTR'
    ? `The drive may be saving the firmware. Leave it switched on for some minutes, then run \`scsi inquiry ${name}\`.`
    : 'The image was not sent whole, so the old firmware should still run. Send it again from the start.';
}
