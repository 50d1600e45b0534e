// Changes what is in a drive. The medium and its unit attention are stored in one step.
import { ScsiError, UsageError } from '../../../protocol/errors.js';
import type { Medium } from '../../media/medium.js';
import type { UnitState } from '../../targets/state.js';
import { loadUnits } from '../config.js';
import { findUnit, withUnitState } from '../lookup.js';
import { type MediaPlace, mediumIn } from '../media.js';
import type { UnitConfig } from '../unit-types.js';
import { unitTypes } from '../unit-types.js';
import { describe, type EmulatedUnit } from './inventory.js';
import { checkOptions, type MediumOptions, userMedium } from './user-media.js';

export async function insert(
  place: MediaPlace,
  device: string,
  image: string | undefined,
  options: MediumOptions,
): Promise<EmulatedUnit> {
  const drive = findDrive(place, device);
  const blockSize = checkOptions(drive.type, options, drive.blockSize);
  if (image !== undefined) {
    return await load(place, drive, await userMedium(drive.type, image, blockSize, options), true);
  }
  if (!drive.medium) throw new UsageError(`emu:${drive.name} came empty, so it needs an image`);
  if (options.writable || options.blockSize !== undefined || options.size !== undefined) {
    throw new UsageError(
      'a size, a block size and --writable apply only to an image that is named',
    );
  }
  return await load(place, drive, drive.medium);
}

export function remove(place: MediaPlace, device: string): EmulatedUnit {
  return swap(place, findDrive(place, device), null);
}

/** The tab is on the cartridge, so sliding it takes that out and puts it back. */
export async function protect(
  place: MediaPlace,
  device: string,
  on: boolean,
): Promise<EmulatedUnit> {
  const drive = findDrive(place, device);
  const medium = withUnitState(place.home, device, (store) => mediumIn(drive, store.current));
  if (medium?.kind !== 'image') {
    throw new UsageError(`emu:${drive.name} holds no cartridge with a write-protect tab`, {
      hint: 'Only MO, WORM and tape cartridges have one. `scsi emu insert` puts one in an empty drive.',
    });
  }
  return await load(place, drive, { ...medium, writeProtected: on });
}

function findDrive({ home, locks }: MediaPlace, device: string): UnitConfig {
  const unit = findUnit(loadUnits(home, locks), device);
  const { takes } = unitTypes[unit.type];
  if (takes === 'disc' || takes === 'cartridge') return unit;
  throw new UsageError(`the medium of emu:${unit.name} cannot be changed by hand`, {
    hint: takes
      ? 'Give an image a disk of its own with `scsi emu attach NAME --type disk IMAGE`.'
      : 'Move its cartridges with `scsi changer`.',
  });
}

async function load(
  place: MediaPlace,
  drive: UnitConfig,
  medium: Medium,
  named = false,
): Promise<EmulatedUnit> {
  withUnitState(place.home, `emu:${drive.name}`, (store) => refuseIfLocked(drive, store.current));
  await tryMedium(place, drive, medium);
  return swap(place, drive, medium, named);
}

/** Throws what the drive would, before anything is stored. */
export async function tryMedium(
  place: MediaPlace,
  drive: UnitConfig,
  medium: Medium,
): Promise<void> {
  (await unitTypes[drive.type].open?.(place, medium, drive.blockSize))?.close?.();
}

/** A `named` image comes with its block size, which overrules that of an earlier format. */
function swap(
  place: MediaPlace,
  drive: UnitConfig,
  medium: Medium | null,
  named = false,
): EmulatedUnit {
  return withUnitState(place.home, `emu:${drive.name}`, (store) =>
    store.update((state) => {
      refuseIfLocked(drive, state);
      if (medium) state.events.medium++;
      Object.assign(state, { medium, trayOpen: false, play: null });
      state.formatSince = undefined;
      state.nextFormat = undefined;
      if (named && medium?.kind === 'image') delete state.formats?.[medium.path];
      return describe(place, drive, state);
    }),
  );
}

function refuseIfLocked(drive: UnitConfig, state: Readonly<UnitState>): void {
  // The lock does not matter if the tray is open or the drive is empty.
  if (!state.locked || state.trayOpen || !mediumIn(drive, state)) return;
  const device = `emu:${drive.name}`;
  throw new ScsiError('EBUSY', `${device} is locked, so its medium cannot be taken out`, {
    hint: `Run \`scsi unlock ${device}\`, or \`scsi emu reset ${device}\` if its image is lost.`,
  });
}
