import type { Cartridge } from './media/block-store.js';
import { memoryImage } from './media/memory-image.js';
import { CARTRIDGE_BLOCKS } from './targets/changer/library.js';
import { changerUnit, libraryDriveUnit, loadedTag } from './targets/changer/units.js';
import { moUnit } from './targets/disk/optical.js';
import type { UnitSetup } from './targets/primary.js';
import type { Unit } from './targets/unit.js';

/** A robot and its drive, with cartridges in memory. */
export function memoryLibrary(robot: UnitSetup, drive: UnitSetup, slots: number): [Unit, Unit] {
  const cartridges = new Map<string, Cartridge>();
  const loaded = (): Cartridge | undefined => {
    const tag = loadedTag(robot.store);
    if (!tag) return undefined;
    if (!cartridges.has(tag)) cartridges.set(tag, memoryImage(512, CARTRIDGE_BLOCKS));
    return cartridges.get(tag);
  };
  return [
    changerUnit(robot, slots, { store: drive.store, identity: () => drive.identity }),
    libraryDriveUnit(moUnit(drive, loaded), drive.store, robot.store),
  ];
}
