import { type Capacity, readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { formatUnit } from '../../protocol/commands/block.js';
import { inquiryVpd, testUnitReady } from '../../protocol/commands/primary.js';
import { DeviceType, type DeviceTypeName, isOfType } from '../../protocol/device-type.js';
import { CheckConditionError, hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { isWithin } from '../../protocol/fields.js';
import { decodeText } from '../../protocol/replies/layout.js';
import { SERIAL_PAGE } from '../../protocol/replies/unit-names.js';
import { SenseKey } from '../../protocol/sense.js';
import { NO_MEDIUM } from '../../protocol/sense-key.js';
import { lacksCommand } from '../modes/read.js';
import { inCommandMode } from '../shared/command-mode.js';
import { selectBlockSize } from './block-size.js';
import { type FollowOptions, type FormatStatus, follow, IN_PROGRESS } from './status.js';

export interface FormatOptions extends FollowOptions {
  /** 0, as when left out, is the drive's own choice. */
  interleave?: number | undefined;
  /** Left out, it stays as it is. */
  blockSize?: number | undefined;
  /** Called with the unit held, before anything changes. To refuse, throw. */
  confirm?: ((unit: { serial: string | undefined }) => void | Promise<void>) | undefined;
  /** The drive cannot format in the background: it gives no progress, and `signal` cannot end the wait. */
  onBlocking?: (() => void) | undefined;
}

export const formatTypes: readonly DeviceTypeName[] = [
  'disk',
  'optical',
  'simple-disk',
  'zoned-disk',
];
/** A parameter list with IMMED set and no defects. */
export const IMMEDIATE_HEADER = Uint8Array.of(0, 0x02, 0, 0);

/** Formats the medium, which destroys all that is on it. */
export async function format(device: Device, options: FormatOptions = {}): Promise<FormatStatus> {
  const { interleave = 0, blockSize, wait = true, signal, confirm } = options;
  checkWithin('the interleave', interleave, 0, 0xffff);
  if (blockSize !== undefined) checkWithin('the block size', blockSize, 128, 65_536);
  if (!isOfType(device.inquiry.deviceType, formatTypes)) {
    throw new UsageError(`${device.name} is not a disk or a rewritable optical drive`, {
      hint: `Only those can be formatted. \`scsi inquiry ${device.name}\` shows what it is.`,
    });
  }
  // The unit is let go once it has started, so that other processes can ask how far it is.
  const immediate = await inCommandMode(device, async () => {
    await checkReady(device);
    // An unformatted medium has no capacity, and an old drive no serial number.
    const before = await readCapacity(device).catch(() => undefined);
    await confirm?.({ serial: await serialNumber(device).catch(() => undefined) });
    signal?.throwIfAborted();
    if (blockSize !== undefined) await chooseBlockSize(device, blockSize, before);
    return start(device, options).catch(async (error: unknown) => {
      if (before && blockSize !== undefined && blockSize !== before.blockSize)
        await undoBlockSize(device, before, error);
      throw error;
    });
  });
  if (immediate && !wait) return { state: 'running' };
  const status = await follow(device, options);
  if (blockSize === undefined || status.capacity?.blockSize === blockSize) return status;
  throw new ScsiError(
    'EIO',
    `${device.name} was formatted, but its blocks have ${status.capacity?.blockSize} bytes, not ${blockSize}`,
    { hint: 'The drive ignored the new size. Some show it only after a power cycle.' },
  );
}

function checkWithin(name: string, value: number, min: number, max: number): void {
  if (isWithin(value, min, max)) return;
  throw new UsageError(`${name} must be a whole number from ${min} to ${max}, not ${value}`);
}

/** A medium that is unformatted or damaged fails TEST UNIT READY too, and is no obstacle. */
async function checkReady(device: Device): Promise<void> {
  try {
    await device.send(testUnitReady());
  } catch (error) {
    if (!(error instanceof CheckConditionError)) throw error;
    if (hasSense(error, SenseKey.notReady, ...IN_PROGRESS)) {
      error.hint = `Follow that format with \`scsi format ${device.name} --status\`.`;
    }
    if ([IN_PROGRESS[0], NO_MEDIUM].some((asc) => hasSense(error, SenseKey.notReady, asc)))
      throw error;
  }
}

async function serialNumber(device: Device): Promise<string | undefined> {
  const reply = await device.send(inquiryVpd({ page: SERIAL_PAGE }));
  // Some old drives answer every INQUIRY with the standard data.
  if (reply[1] !== SERIAL_PAGE || reply[2] !== 0) return undefined;
  return decodeText(reply.subarray(4, 4 + (reply[3] ?? 0))) || undefined;
}

async function chooseBlockSize(
  device: Device,
  blockSize: number,
  before: Capacity | undefined,
): Promise<void> {
  try {
    await selectBlockSize(device, blockSize);
  } catch (error) {
    if (!(error instanceof ScsiError) || !hasSense(error, SenseKey.illegalRequest)) throw error;
    if (blockSize === before?.blockSize) return;
    error.message = `${device.name} does not take ${blockSize}-byte blocks (${error.message})`;
    error.hint = "Nothing was formatted. The drive's manual lists its block sizes.";
    throw error;
  }
}

/** A drive may refuse all reads between a change of block size and the format. */
async function undoBlockSize(device: Device, before: Capacity, error: unknown): Promise<void> {
  const refusals = [SenseKey.illegalRequest, SenseKey.dataProtect, SenseKey.notReady];
  if (!(error instanceof ScsiError)) return;
  if (error.code !== 'ENOTSUP' && !refusals.some((key) => hasSense(error, key))) return;
  // On an optical drive, the first byte of the count is a density code.
  const optical = device.inquiry.deviceType === DeviceType.optical;
  const blocks = optical ? 0 : Math.min(Number(before.blocks), 0xffffffff);
  await selectBlockSize(device, before.blockSize, blocks).catch(() => {
    error.hint =
      `${error.hint ?? ''} Its block size could not be set back to ${before.blockSize}.`.trim();
  });
}

/** Resolves to whether the format goes on in the background. */
async function start(device: Device, options: FormatOptions): Promise<boolean> {
  const { interleave = 0, wait = true, onBlocking } = options;
  try {
    await device.send(formatUnit({ interleave, formatData: true }, IMMEDIATE_HEADER));
    return true;
  } catch (error) {
    if (!hasSense(error, SenseKey.illegalRequest) || lacksCommand(error)) throw error;
    if (!wait) {
      throw new ScsiError('ENOTSUP', `${device.name} refused to format in the background`, {
        hint: 'Nothing was formatted. Try again without --no-wait.',
        cause: error,
      });
    }
  }
  try {
    onBlocking?.();
    await device.send(formatUnit({ interleave }));
    return false;
  } catch (error) {
    if (interleave && error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest)) {
      error.hint = 'Few drives made since the 1990s take an interleave. Try without one.';
    }
    throw error;
  }
}
