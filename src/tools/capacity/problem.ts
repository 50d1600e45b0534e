// What keeps Linux from using a disk, and the command that mends it.
import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { testUnitReady } from '../../protocol/commands/primary.js';
import { isOfType } from '../../protocol/device-type.js';
import { CheckConditionError, MalformedError, ScsiError } from '../../protocol/errors.js';
import { needsFormat } from '../../protocol/exceptions.js';
import { hasNoBlocks, withDetails } from './index.js';

export interface FormatProblem {
  cause: 'interrupted-format' | 'block-size' | 'no-capacity' | 'protection';
  message: string;
  /** The command that mends it. It destroys what the disk holds. */
  remedy: string;
}

/** Undefined if the size will do: Linux's sd takes powers of two from 512. */
export function usableSizeFor(size: number): number | undefined {
  if (size >= 512 && (size & (size - 1)) === 0) return undefined;
  return size < 4096 ? 512 : 4096;
}

/** With `isReady`, TEST UNIT READY is not sent again. */
export async function formatProblem(
  device: Device,
  isReady = false,
): Promise<FormatProblem | undefined> {
  const { name, inquiry, capacity } = device;
  if (!isOfType(inquiry.deviceType, ['disk', 'zoned-disk'])) return undefined;
  const format = `scsi format ${name}`;
  const size = capacity?.blockSize ?? 512;
  const better = usableSizeFor(size);
  const remedy = better ? `${format} --block-size ${better}` : format;
  if (!isReady && (await isHalfFormatted(device)))
    return {
      cause: 'interrupted-format',
      message: 'its last format failed or was interrupted',
      remedy,
    };
  if (better)
    return { cause: 'block-size', message: `Linux cannot use its ${size}-byte blocks`, remedy };
  if (capacity ? hasNoBlocks(capacity) : await givesNoSize(device)) {
    // A card reader's empty slot may answer so.
    if (inquiry.removable) return undefined;
    const remedy = `${format} --block-size ${size} --resize max`;
    return { cause: 'no-capacity', message: 'it reports a capacity of zero', remedy };
  }
  if (!capacity || !inquiry.protection) return undefined;
  return protectionProblem(name, (await withDetails(device, capacity)).protectionType);
}

export function protectionProblem(
  name: string,
  type: number | undefined,
): FormatProblem | undefined {
  if (!type) return undefined;
  const message = `it has type ${type} protection information, which some adapters cannot use`;
  return { cause: 'protection', message, remedy: `scsi format ${name}` };
}

export function problemText({ message, remedy }: FormatProblem): string {
  return `${message}; \`${remedy}\` mends that, and destroys its data`;
}

function isHalfFormatted(device: Device): Promise<boolean> {
  return failsWith(
    device.send(testUnitReady()),
    (error) => error instanceof CheckConditionError && !!error.sense && needsFormat(error.sense),
  );
}

function givesNoSize(device: Device): Promise<boolean> {
  return failsWith(
    readCapacity(device),
    (error) => error instanceof MalformedError && error.message.endsWith('block size of 0'),
  );
}

function failsWith(sent: Promise<unknown>, fits: (error: ScsiError) => boolean): Promise<boolean> {
  return sent.then(
    () => false,
    (error: unknown) => (error instanceof ScsiError ? fits(error) : Promise.reject(error)),
  );
}
