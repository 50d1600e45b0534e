import type { Capacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { inquiryVpd, testUnitReady } from '../../protocol/commands/primary.js';
import type { Command } from '../../protocol/define.js';
import { DeviceType, type DeviceTypeName, isOfType } from '../../protocol/device-type.js';
import { CheckConditionError, hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { decodeText } from '../../protocol/replies/layout.js';
import { SERIAL_PAGE } from '../../protocol/replies/unit-names.js';
import { SenseKey } from '../../protocol/sense.js';
import { INVALID_FIELD, NO_MEDIUM } from '../../protocol/sense-key.js';
import { ataNames } from '../ata/names.js';
import { type CapacityDetails, describeCapacity, hasNoBlocks } from '../capacity/index.js';
import { contentsOf } from '../many/contents.js';
import { lacksCommand } from '../modes/read.js';
import { inCommandMode } from '../shared/command-mode.js';
import { counted } from '../shared/counted.js';
import { type Descriptor, select, selectCommands } from './descriptor.js';
import { refuseLeftovers } from './leftovers.js';
import {
  checkFits,
  checkLayout,
  descriptorFor,
  estimateSeconds,
  type FormatLayout,
  formatCommand,
  onlyResizes,
} from './plan.js';
import { type FollowOptions, type FormatStatus, follow, IN_PROGRESS } from './status.js';

/** What is about to be done. */
export interface FormatPlan {
  serial: string | undefined;
  /** Those that change the unit. If it refuses one, an older form of it follows. */
  commands: Command[];
  /** The type of protection information that the unit will lose. */
  removesProtection: number | undefined;
  /** For a spinning disk, at an assumed rate. */
  estimatedSeconds: number | undefined;
}

export interface FormatOptions extends FollowOptions, FormatLayout {
  /** Called with the unit held, before anything changes. To refuse, throw. */
  confirm?: ((plan: FormatPlan) => void | Promise<void>) | undefined;
  /** The drive cannot format in the background: it gives no progress, and `signal` cannot end the wait. */
  onBlocking?: (() => void) | undefined;
}

export const formatTypes: readonly DeviceTypeName[] = [
  'disk',
  'optical',
  'simple-disk',
  'zoned-disk',
];

/** Formats the medium, which destroys all that is on it; or, with `resize` alone, sets its capacity. */
export async function format(device: Device, options: FormatOptions = {}): Promise<FormatStatus> {
  const { protection, wait = true, signal, confirm } = options;
  checkLayout(options);
  if (!isOfType(device.inquiry.deviceType, formatTypes)) {
    throw new UsageError(`${device.name} is not a disk or a rewritable optical drive`, {
      hint: `Only those can be formatted. \`scsi inquiry ${device.name}\` shows what it is.`,
    });
  }
  checkFits(device, options);
  const formats = !onlyResizes(options);
  let contents: string[] | undefined;
  // The unit is let go once it has started, so that other processes can ask how far it is.
  const immediate = await inCommandMode(device, async () => {
    await checkReady(device);
    // An unformatted medium has no capacity, and an old drive no serial number.
    const before = await describeCapacity(device).catch(() => undefined);
    const descriptor = descriptorFor(device, options, before);
    await confirm?.({
      serial:
        (await ataNames(device))?.serial || (await serialNumber(device).catch(() => undefined)),
      commands: [
        ...(descriptor ? selectCommands(descriptor).slice(0, 1) : []),
        ...(formats ? [formatCommand(options, true)] : []),
      ],
      removesProtection: (formats && !protection && before?.protectionType) || undefined,
      estimatedSeconds: estimateSeconds(options, before),
    });
    if (formats && wait && !options.fast) contents = await contentsOf(device);
    signal?.throwIfAborted();
    if (descriptor) await chooseBlocks(device, descriptor, before);
    if (!formats) return false;
    return start(device, options).catch(async (error: unknown) => {
      if (before && descriptor && changes(descriptor, before))
        await undoBlocks(device, before, error);
      if (
        error instanceof ScsiError &&
        hasSense(error, SenseKey.illegalRequest) &&
        (await ataNames(device))
      )
        error.hint = `Nothing was formatted. A SATA disk needs no format; \`scsi erase ${device.name}\` wipes it.`;
      throw error;
    });
  });
  if (immediate && !wait) return { state: 'running' };
  const status = await follow(device, options);
  if (status.capacity) {
    checkResult(device, options, status.capacity);
    await refuseLeftovers(device, status.capacity, contents);
  }
  return status;
}

function checkResult({ name }: Device, layout: FormatLayout, after: CapacityDetails): void {
  const { blockSize, resize, protection = 0 } = layout;
  const formatted = !onlyResizes(layout);
  const fail = (fact: string): never => {
    throw new ScsiError(
      'EIO',
      `${name} ${formatted ? 'was formatted' : 'took the new size'}, but ${fact}`,
      {
        hint: 'The drive ignored what was asked. Some show it only after a power cycle.',
      },
    );
  };
  if (blockSize !== undefined && after.blockSize !== blockSize)
    fail(`its blocks have ${after.blockSize} bytes, not ${blockSize}`);
  if (resize !== undefined && resize !== 'max' && after.blocks !== BigInt(resize))
    fail(`it has ${counted(after.blocks, 'block')}, not ${resize}`);
  if (resize === 'max' && hasNoBlocks(after)) fail('its capacity is still zero');
  if (formatted && (after.protectionType ?? 0) !== protection)
    fail(`its protection type is ${after.protectionType ?? 'not reported'}, not ${protection}`);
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

function changes({ blockSize, blocks }: Descriptor, before: Capacity | undefined): boolean {
  return blockSize !== before?.blockSize || blocks !== 0n;
}

async function chooseBlocks(
  device: Device,
  descriptor: Descriptor,
  before: Capacity | undefined,
): Promise<void> {
  try {
    await select(device, descriptor);
  } catch (error) {
    if (!(error instanceof ScsiError) || !hasSense(error, SenseKey.illegalRequest)) throw error;
    if (!changes(descriptor, before)) return;
    const { blocks, blockSize } = descriptor;
    const count = blocks === 'max' ? 'its full number of ' : blocks ? `${blocks} ` : '';
    error.message = `${device.name} does not take ${count}${blockSize}-byte blocks (${error.message})`;
    error.hint = `Nothing was formatted. The drive's manual lists its ${blocks ? 'capacity and ' : ''}block sizes.`;
    throw error;
  }
}

/** A drive may refuse all reads between a change of block size and the format. */
async function undoBlocks(device: Device, before: Capacity, error: unknown): Promise<void> {
  const refusals = [SenseKey.illegalRequest, SenseKey.dataProtect, SenseKey.notReady];
  if (!(error instanceof ScsiError)) return;
  if (error.code !== 'ENOTSUP' && !refusals.some((key) => hasSense(error, key))) return;
  // On an optical drive, the first byte of the count is a density code.
  const optical = device.inquiry.deviceType === DeviceType.optical;
  const blocks = optical || hasNoBlocks(before) ? 0n : before.blocks;
  await select(device, { blockSize: before.blockSize, blocks, large: false }).catch(() => {
    error.hint =
      `${error.hint ?? ''} It could not be set back to ${before.blocks} blocks of ${before.blockSize} bytes.`.trim();
  });
}

/** Resolves to whether the format goes on in the background. */
async function start(device: Device, options: FormatOptions): Promise<boolean> {
  const { interleave, fast, protection, wait = true, onBlocking } = options;
  try {
    await device.send(formatCommand(options, true));
    return true;
  } catch (error) {
    if (!hasSense(error, SenseKey.illegalRequest) || lacksCommand(error)) throw error;
    if (
      (fast || protection) &&
      error instanceof ScsiError &&
      hasSense(error, SenseKey.illegalRequest, INVALID_FIELD)
    ) {
      const asked = [fast && 'a fast format', protection && `type ${protection} protection`];
      error.message = `${device.name} does not take ${asked.filter(Boolean).join(' with ')} (${error.message})`;
      error.hint = 'Nothing was formatted.';
      throw error;
    }
    if (!wait) {
      throw new ScsiError('ENOTSUP', `${device.name} refused to format in the background`, {
        hint: 'Nothing was formatted. Try again without --no-wait.',
        cause: error,
      });
    }
  }
  try {
    onBlocking?.();
    await device.send(formatCommand(options, false));
    return false;
  } catch (error) {
    if (interleave && error instanceof ScsiError && hasSense(error, SenseKey.illegalRequest)) {
      error.hint = 'Few drives made since the 1990s take an interleave. Try without one.';
    }
    throw error;
  }
}
