// Manages the stored machine. A unit is named with or without `emu:`.
import type { AttachOptions } from '../../emulator/machine/manage/attach.js';
import type * as Manage from '../../emulator/machine/manage/index.js';
import type { EmulatedUnit } from '../../emulator/machine/manage/inventory.js';
import type { ResetOptions, ResetResult } from '../../emulator/machine/manage/reset.js';
import type { MediumOptions } from '../../emulator/machine/manage/user-media.js';
import type { MediaPlace } from '../../emulator/machine/media.js';
import { warn } from '../../linux/warn.js';
import { UsageError } from '../../protocol/errors.js';

export { MAX_SLOTS } from '../../emulator/targets/changer/library.js';
export type { AttachOptions, EmulatedUnit, MediumOptions, ResetOptions, ResetResult };

/** In order of address. A unit whose image is lost is listed too, with its `problem`. */
export function listUnits(): Promise<EmulatedUnit[]> {
  return manage(({ list }, place) => list(place));
}

export function attachUnit(name: string, options: AttachOptions): Promise<EmulatedUnit> {
  return manage(async (calls, place) =>
    warnOfFlaw(calls, await calls.attach(place, emulated(name), options), options.image),
  );
}

/** Resolves to the unit as it was. Its image is kept. */
export function detachUnit(name: string): Promise<EmulatedUnit> {
  return manage(({ detach }, place) => detach(place, emulated(name)));
}

/** Puts an image in a drive. With no image, puts back the medium that the drive came with. */
export function insertMedium(
  name: string,
  image?: string,
  options: MediumOptions = {},
): Promise<EmulatedUnit> {
  return manage(async (calls, place) =>
    warnOfFlaw(calls, await calls.insert(place, emulated(name), image, options), image),
  );
}

function warnOfFlaw({ tapeFlaw }: typeof Manage, unit: EmulatedUnit, image?: string): EmulatedUnit {
  const flaw = unit.type === 'tape' && image !== undefined && tapeFlaw(image);
  if (flaw) warn(flaw);
  return unit;
}

export function removeMedium(name: string): Promise<EmulatedUnit> {
  return manage(({ remove }, place) => remove(place, emulated(name)));
}

/** Slides the write-protect tab of the cartridge in an MO or WORM drive. */
export function protectMedium(name: string, on = true): Promise<EmulatedUnit> {
  return manage(({ protect }, place) => protect(place, emulated(name), Boolean(on)));
}

export function resetMachine({ device, blank }: ResetOptions = {}): Promise<ResetResult> {
  return manage(({ reset }, place) =>
    reset(place, { device: device === undefined ? undefined : emulated(device), blank }),
  );
}

// The emulator is imported on first use, to keep start-up fast.
async function manage<Result>(
  job: (jobs: typeof Manage, place: MediaPlace) => Result | Promise<Result>,
): Promise<Result> {
  const jobs = await import('../../emulator/machine/manage/index.js');
  return await jobs.onMachine((place) => job(jobs, place));
}

function emulated(name: string): string {
  if (typeof name === 'string' && !name.includes('/')) return `emu:${name.replace(/^emu:/, '')}`;
  throw new UsageError(`"${name}" is not an emulated unit`, {
    hint: 'Give the name of the unit first, such as emu:cdrom, and any image after it.',
  });
}
