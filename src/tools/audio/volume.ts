import type { Device } from '../../driver/device.js';
import {
  modeSelect6,
  modeSelect10,
  modeSense6,
  modeSense10,
} from '../../protocol/commands/primary.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { inCommandMode } from '../shared/command-mode.js';
import { ifSupported } from '../shared/tolerate.js';

/** Of the drive's own audio output, in percent. */
export interface Volume {
  left: number;
  right: number;
}

export const AUDIO_PAGE = 0x0e;
/** Where the page has the levels of output ports 0 and 1. */
export const LEVEL_BYTES = { left: 9, right: 11 } as const;
const FULL = 255;

/** ATAPI drives have only the first form, and some SCSI-2 drives only the second. */
export const modeForms = [
  { sense: modeSense10, select: modeSelect10, headerLength: 8 },
  { sense: modeSense6, select: modeSelect6, headerLength: 4 },
] as const;

export async function volume(device: Device): Promise<Volume> {
  const { page } = await audioPage(device);
  const percent = (at: number): number => Math.round(((page[at] ?? 0) * 100) / FULL);
  return { left: percent(LEVEL_BYTES.left), right: percent(LEVEL_BYTES.right) };
}

/** Leaves a side that is not given as it is. Resolves to what the drive then reports. */
export async function setVolume(device: Device, levels: Partial<Volume>): Promise<Volume> {
  const changes = (['left', 'right'] as const).flatMap((side) => {
    const percent = levels[side];
    if (percent === undefined) return [];
    if (!(Number.isFinite(percent) && percent >= 0 && percent <= 100)) {
      throw new UsageError(`the ${side} volume must be from 0 to 100, not ${percent}`);
    }
    return [{ at: LEVEL_BYTES[side], level: Math.round((percent * FULL) / 100) }];
  });
  return inCommandMode(device, async () => {
    const { page, form } = await audioPage(device);
    // The bit that calls a page savable is reserved on the way back.
    page[0] = AUDIO_PAGE;
    for (const { at, level } of changes) page[at] = level;
    const list = Uint8Array.of(...new Uint8Array(form.headerLength), ...page);
    await device.send(form.select({ parameterListLength: list.length }, list));
    return volume(device);
  });
}

async function audioPage(
  device: Device,
): Promise<{ page: Uint8Array; form: (typeof modeForms)[number] }> {
  for (const form of modeForms) {
    const reply = await ifSupported(device.send(form.sense({ page: AUDIO_PAGE })));
    const page = reply?.pages.find((each) => each.page === AUDIO_PAGE)?.bytes;
    if (page && page.length > LEVEL_BYTES.right) return { page, form };
  }
  throw new ScsiError('ENOTSUP', `${device.name} has no volume control`, {
    hint: "Use `scsi play --listen`, and set the volume with the system's mixer.",
  });
}
