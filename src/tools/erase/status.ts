// Looking at an erase that was started earlier, and releasing a drive from one that failed.
import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { sanitizeExitFailureMode } from '../../protocol/commands/sanitize.js';
import type { Command } from '../../protocol/define.js';
import { type DeviceTypeName, isOfType } from '../../protocol/device-type.js';
import { hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { inCommandMode } from '../shared/command-mode.js';
import { ataActivity, ataExitFailure } from './ata-methods.js';
import type { EraseActivity } from './method.js';
import { hasLastMark } from './proof.js';
import { follow, START_TIMEOUT_MS, sanitizeActivity } from './sanitize.js';

/** None of these states means that the disk is erased: only `erase` can check its own marks. */
export interface EraseStatus {
  /**
   * - `ended`: the erase that was rejoined is over.
   * - `incomplete`: none runs, but the mark of one is still on the disk.
   * - `released`: `exitEraseFailure` has made the drive usable.
   */
  state: 'idle' | 'running' | 'failed' | 'locked' | 'ended' | 'incomplete' | 'released';
  /** From 0 to 1, while it runs, if the drive says. */
  progress?: number | undefined;
}

export interface EraseStatusOptions {
  /** False resolves without waiting for the end. */
  wait?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onProgress?: ((part: number | undefined) => void) | undefined;
  /** Between looks at the drive; else 250. */
  pollMs?: number | undefined;
}

const eraseTypes: readonly DeviceTypeName[] = ['disk', 'optical', 'simple-disk', 'zoned-disk'];

export function requireErasable({ name, inquiry }: Device): void {
  if (isOfType(inquiry.deviceType, eraseTypes)) return;
  throw new UsageError(`${name} is not a disk or a rewritable optical drive`, {
    hint: `Only those can be erased. \`scsi inquiry ${name}\` shows what it is.`,
  });
}

export async function eraseActivity(device: Device, started = false): Promise<EraseActivity> {
  const ata = await ataActivity(device);
  return ata && ata.state !== 'idle' ? ata : sanitizeActivity(device, started);
}

/** Only looks. It rejoins an erase that the drive is running, whoever started it. */
export async function eraseStatus(
  device: Device,
  options: EraseStatusOptions = {},
): Promise<EraseStatus> {
  requireErasable(device);
  const first = await eraseActivity(device);
  const rejoins = first.state === 'running' && options.wait !== false;
  const last = rejoins ? await follow(() => eraseActivity(device, true), options) : first;
  if (last.state !== 'idle') return last;
  const capacity = await readCapacity(device);
  if (rejoins) await device.refresh?.(capacity);
  if (await hasLastMark(device, capacity)) return { state: 'incomplete' };
  return { state: rejoins ? 'ended' : 'idle' };
}

/** Gets a drive out of a failed sanitize or an erase's ATA password. Its data may all be there afterwards. */
export function exitEraseFailure(
  device: Device,
  {
    confirm,
  }: { confirm?: ((plan: { commands: Command[] }) => void | Promise<void>) | undefined } = {},
): Promise<EraseStatus> {
  return inCommandMode(device, async () => {
    requireErasable(device);
    const ata = (await ataActivity(device))?.state;
    if (ata === 'failed' || ata === 'locked') {
      await ataExitFailure(device, (commands) => confirm?.({ commands }));
      return { state: 'released' };
    }
    if ((await eraseActivity(device)).state !== 'failed')
      throw new UsageError(`${device.name} is not held by a failed erase`);
    const command = sanitizeExitFailureMode();
    await confirm?.({ commands: [command] });
    const hint = 'If the sanitize was started without AUSE, only a new erase can release it.';
    await device.send(command, { timeoutMs: START_TIMEOUT_MS }).catch((error: unknown) => {
      if (error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest)) error.hint = hint;
      throw error;
    });
    if ((await follow(() => eraseActivity(device, true), {})).state === 'idle')
      return { state: 'released' };
    throw new ScsiError('EIO', `${device.name} is still held by its failed erase`, { hint });
  });
}
