import type { Device } from '../../driver/device.js';
import { listLinuxPaths, nameToOpen } from '../../linux/inventory.js';
import { DeviceType } from '../../protocol/device-type.js';
import { joinPages, type Shelf } from '../../protocol/ses/join.js';
import { type DeviceResult, type EachDeviceOptions, forEachDevice } from '../many/index.js';
import { type Disk, emulatedDisks, emulatedUnits, holds, isEmulated, linuxDisks } from './disks.js';
import { readPages } from './read.js';

export interface Enclosure extends Shelf {
  /** The controller that was read. */
  device: string;
  /** Each controller that answered, that one included. */
  paths: string[];
}

export interface EnclosuresOptions extends Omit<EachDeviceOptions, 'withoutOpening'> {
  /** Those of the emulated bus instead of the host's. */
  emulated?: boolean | undefined;
}

/** A shelf's slots, with this machine's disks in them, and its sensors. It sends only queries. */
export async function readEnclosure(device: Device): Promise<Enclosure> {
  const { name } = device;
  const found = await readController(device);
  // A recording's disks are not this machine's.
  if (name.startsWith('replay:')) return found;
  return withDisks(found, isEmulated(name) ? await emulatedDisks() : linuxDisks());
}

/** Every shelf once, however many controllers it has, and each controller that failed to answer. */
export async function listEnclosures(
  options: EnclosuresOptions = {},
): Promise<DeviceResult<Enclosure>[]> {
  const results = mergeControllers(await readControllers(options));
  if (results.length === 0) return [];
  const disks = options.emulated ? await emulatedDisks() : linuxDisks();
  return results.map((each) => (each.ok ? { ...each, value: withDisks(each.value, disks) } : each));
}

async function readController(device: Device): Promise<Enclosure> {
  return { device: device.name, paths: [device.name], ...joinPages(await readPages(device)).shelf };
}

export async function readControllers({
  emulated,
  ...options
}: EnclosuresOptions): Promise<DeviceResult<Enclosure>[]> {
  const names = emulated
    ? await emulatedUnits((type) => type.startsWith('enclosure'))
    : listLinuxPaths()
        .filter(({ inquiry }) => ((inquiry?.[0] ?? 0) & 0x1f) === DeviceType.enclosure)
        .map(nameToOpen);
  return names.length > 0 ? forEachDevice(names, readController, options) : [];
}

/** Each controller sees its own port of each disk, so a slot gets the addresses from all. */
export function mergeControllers(
  results: readonly DeviceResult<Enclosure>[],
): DeviceResult<Enclosure>[] {
  const shelves = new Map<string, Enclosure>();
  return results.flatMap((result): DeviceResult<Enclosure>[] => {
    if (!result.ok || !result.value.shelf) return [result];
    const { shelf, slots, device } = result.value;
    // The expanders of a large chassis may share its identifier, each with slots of its own.
    const key = JSON.stringify([shelf, slots.map(({ slot, name }) => [slot, name])]);
    const known = shelves.get(key);
    if (!known) {
      const value = structuredClone(result.value);
      shelves.set(key, value);
      return [{ ...result, value }];
    }
    known.paths.push(device);
    for (const [at, slot] of known.slots.entries()) {
      slot.sasAddresses = [...new Set([...slot.sasAddresses, ...(slots[at]?.sasAddresses ?? [])])];
      slot.sasAddress = slot.sasAddresses[0];
    }
    return [];
  });
}

export function withDisks<S extends Shelf>(shelf: S, disks: readonly Disk[]): S {
  const slots = shelf.slots.map((slot) => {
    const disk = disks.find(({ addresses }) => holds(slot, addresses));
    return { ...slot, device: disk?.device, serial: disk?.serial };
  });
  return { ...shelf, slots };
}
