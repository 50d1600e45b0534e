// The slot of a disk, for the verbs that show it beside other things.
import type { Device } from '../../driver/device.js';
import { hasUnitOfType, type ListedUnit, listLinuxUnits } from '../../linux/inventory.js';
import { DeviceType } from '../../protocol/device-type.js';
import { ScsiError } from '../../protocol/errors.js';
import { addressesOf, askAddresses, holds, isEmulated, pathsTo } from './disks.js';
import { type Enclosure, isController, readControllers } from './index.js';
import type { SlotPlace } from './slot-label.js';

const SHELF_TIMEOUT_MS = 5000;

/** Reads the shelves at most once, and only if the kernel cannot say. One that fails is passed over. */
export function slotFinder(
  timeoutMs = SHELF_TIMEOUT_MS,
): (disk: Device | string) => Promise<SlotPlace> {
  const read = new Map<boolean, Promise<Enclosure[]>>();
  let units: ListedUnit[] | undefined;
  const shelvesOn = (emulated: boolean): Promise<Enclosure[]> => {
    const shelves =
      read.get(emulated) ??
      // Only controllers, since a disk that speaks for its shelf may be asleep.
      readControllers({ emulated, timeoutMs }, isController).then((all) =>
        all.flatMap((each) => (each.ok ? [each.value] : [])),
      );
    read.set(emulated, shelves);
    return shelves;
  };
  return async (disk) => {
    if (typeof disk !== 'string' && isEmulated(disk.name)) {
      const shelves = await shelvesOn(true);
      return shelves.length > 0
        ? placeIn(shelves, await askAddresses(disk).catch(noAddresses))
        : {};
    }
    units ??= hasUnitOfType(DeviceType.enclosure) ? listLinuxUnits() : [];
    if (units.length === 0) return {};
    const paths = pathsTo(typeof disk === 'string' ? disk : disk.name, units);
    const known = paths.find(({ place }) => place)?.place;
    const addresses = paths.flatMap(addressesOf);
    return known ?? (addresses.length > 0 ? placeIn(await shelvesOn(false), addresses) : {});
  };
}

function noAddresses(error: unknown): string[] {
  if (error instanceof ScsiError) return [];
  throw error;
}

function placeIn(shelves: readonly Enclosure[], addresses: readonly string[]): SlotPlace {
  for (const { shelf, slots } of shelves) {
    const found = slots.find((slot) => holds(slot, addresses));
    if (found) return { shelf, slot: found.slot, slotName: found.name };
  }
  return {};
}
