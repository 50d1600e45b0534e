import type { Device } from '../../driver/device.js';
import { synchronizeCache10 } from '../../protocol/commands/block.js';
import type { Command } from '../../protocol/define.js';
import { DeviceType } from '../../protocol/device-type.js';
import { hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import type { DeviceResult } from '../many/index.js';
import { changeTogether, type TogetherOptions } from '../many/together.js';
import { inCommandMode } from '../shared/command-mode.js';
import { ifSupported } from '../shared/tolerate.js';
import { awaitRestart, type Drive, identifyDrive, isHarmless } from './drive.js';
import { checkImage } from './image.js';
import { holdingOtherLuns } from './other-luns.js';
import { activation, type PlanOptions, planDownload } from './plan.js';

export interface FirmwareOptions extends TogetherOptions, PlanOptions {
  /** Go ahead with a drive behind USB. */
  force?: boolean | undefined;
  /** Hold and check the drives, and send nothing that changes them. */
  dryRun?: boolean | undefined;
  /** Told, before `confirm`, of a drive's other LUNs, which are held too. */
  onOtherLuns?: ((device: string, others: string[]) => void) | undefined;
  onProgress?: ((device: string, sent: number, bytes: number) => void) | undefined;
}

export interface FirmwareUpdate {
  /** `unchanged`: the drive accepted every command, and reports the revision that it had. */
  state: 'updated' | 'deferred' | 'unchanged' | 'planned';
  model: string;
  revisionBefore: string;
  /** Absent in a dry run. */
  revisionAfter?: string;
  /** The size of the image; 0 for an activation. */
  bytes: number;
  /** The WRITE BUFFER commands, in order. */
  cdbs: Uint8Array[];
}

type Results = Promise<DeviceResult<FirmwareUpdate>[]>;

/**
 * Holds all the drives, then sends the image to one at a time. After a failure or an unchanged
 * revision, the remaining drives are left alone, and their results are `ECANCELED`.
 */
export async function updateFirmware(
  names: readonly string[],
  image: Uint8Array,
  options: FirmwareOptions = {},
): Results {
  checkImage(image);
  return inTurn(names, (device) => planDownload(device, image, options), options);
}

/** The same for firmware that was sent with `defer`. */
export function activateFirmware(
  names: readonly string[],
  options: Omit<FirmwareOptions, keyof PlanOptions> = {},
): Results {
  return inTurn(names, async () => [activation()], { ...options, defer: false });
}

function inTurn(
  names: readonly string[],
  plan: (device: Device) => Promise<Command<unknown>[]>,
  options: FirmwareOptions,
): Results {
  const drives = new Map<Device, Drive>();
  let order: Device[] = [];
  /** Each drive's work, which the first of the jobs to be released queues for all. */
  const work = new Map<Device, () => Promise<FirmwareUpdate>>();
  let turns: Map<Device, Promise<FirmwareUpdate>> | undefined;
  const job = (device: Device, ready: () => Promise<void>): Promise<FirmwareUpdate> =>
    holding(device, async (others) => {
      if (others.length > 0) options.onOtherLuns?.(device.name, others);
      const drive = await identifyDrive(device);
      if (drive.behindUsb && !options.force) throw usbRefusal(device);
      const commands = await plan(device);
      drives.set(device, drive);
      work.set(device, () => update(device, drive, commands, options));
      await ready();
      turns ??= queue(order, work);
      return turns.get(device) as Promise<FirmwareUpdate>;
    });
  return changeTogether(names, job, {
    ...options,
    confirm(units) {
      order = units.map(({ device }) => device);
      refuseMixedModels(drives);
      return options.confirm?.(units);
    },
  });
}

function holding<Result>(
  device: Device,
  job: (others: string[]) => Promise<Result>,
): Promise<Result> {
  return inCommandMode(device, () => holdingOtherLuns(device, job));
}

function queue(
  order: readonly Device[],
  work: ReadonlyMap<Device, () => Promise<FirmwareUpdate>>,
): Map<Device, Promise<FirmwareUpdate>> {
  let stoppedAt: Promise<string | undefined> = Promise.resolve(undefined);
  const turns = new Map<Device, Promise<FirmwareUpdate>>();
  for (const device of order) {
    const earlier = stoppedAt;
    const turn = earlier.then((culprit) => {
      const run = work.get(device);
      if (run && culprit === undefined) return run();
      throw new ScsiError('ECANCELED', `${device.name} was left alone`, {
        hint: `The run stopped at ${culprit}. Settle that first.`,
      });
    });
    stoppedAt = turn.then(
      ({ state }) => (state === 'unchanged' ? device.name : undefined),
      async () => (await earlier) ?? device.name,
    );
    turns.set(device, turn);
  }
  return turns;
}

function usbRefusal({ name }: Device): UsageError {
  return new UsageError(`${name} is behind USB, where a bridge may take or garble the firmware`, {
    hint: 'Nothing was sent. Connect the drive directly, or add --force.',
  });
}

function refuseMixedModels(drives: ReadonlyMap<Device, Drive>): void {
  if (new Set([...drives.values()].map(({ model }) => model)).size <= 1) return;
  const list = [...drives].map(([{ name }, { model }]) => `${name} is ${model}`).sort();
  throw new UsageError(`the drives are of different models: ${list.join(', ')}`, {
    hint: 'Nothing was sent. Update one model at a time.',
  });
}

async function update(
  device: Device,
  { model, revision: revisionBefore }: Drive,
  commands: readonly Command<unknown>[],
  options: FirmwareOptions,
): Promise<FirmwareUpdate> {
  const bytes = commands.reduce((sum, { data }) => sum + (data?.length ?? 0), 0);
  const facts = { model, revisionBefore, bytes, cdbs: commands.map(({ cdb }) => cdb) };
  if (options.dryRun) return { state: 'planned', ...facts };
  await flush(device);
  await download(device, commands, bytes, options);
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
  if (device.inquiry.deviceType !== DeviceType.disk) return;
  await ifSupported(device.send(synchronizeCache10())).catch((error: unknown) => {
    if (!isHarmless(error) && !hasSense(error, SenseKey.notReady)) throw error;
  });
}

async function download(
  device: Device,
  commands: readonly Command<unknown>[],
  bytes: number,
  { signal, onProgress }: FirmwareOptions,
): Promise<void> {
  let sent = 0;
  for (const [index, command] of commands.entries()) {
    try {
      signal?.throwIfAborted();
      // After a reset the drive has dropped the earlier pieces, so a later one is not sent again.
      await device.send(command, { once: index > 0 });
    } catch (error) {
      if (error instanceof ScsiError) {
        if (bytes > 0) error.message += `, after ${sent} of ${bytes} bytes`;
        error.hint = adviceAfter(error, device, bytes, index === commands.length - 1);
      }
      throw error;
    }
    sent += command.data?.length ?? 0;
    onProgress?.(device.name, sent, bytes);
  }
}

function adviceAfter(error: ScsiError, { name }: Device, bytes: number, last: boolean): string {
  if (hasSense(error, SenseKey.illegalRequest)) {
    return bytes === 0
      ? 'The drive may hold no deferred firmware. Send some with --defer.'
      : 'The drive refused it. Check that the file is for this model, and that the drive takes this mode.';
  }
  return last && error.code !== 'EINTR'
    ? `The drive may be saving the firmware. Leave it switched on for some minutes, then run \`scsi inquiry ${name}\`.`
    : 'The image was not sent whole, so the old firmware should still run. Send it again from the start.';
}
