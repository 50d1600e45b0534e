import type { Device } from '../../driver/device.js';
import { transportOfUnit } from '../../linux/hosts.js';
import { type ListedPath, listLinuxPaths, nameToOpen } from '../../linux/inventory.js';
import { DeviceType } from '../../protocol/device-type.js';
import { hasSense } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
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

/** In byte 6 of INQUIRY's data. */
const ENCSERV = 0x40;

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

export function isController({ inquiry }: Pick<ListedPath, 'inquiry'>): boolean {
  return ((inquiry?.[0] ?? 0) & 0x1f) === DeviceType.enclosure;
}

/** Also a unit of another type that has enclosure services, unless asking could hang a USB bridge. */
export function speaksForShelf(path: Pick<ListedPath, 'inquiry' | 'folder'>): boolean {
  if (isController(path)) return true;
  return ((path.inquiry?.[6] ?? 0) & ENCSERV) !== 0 && transportOfUnit(path.folder) !== 'usb';
}

export async function readControllers(
  { emulated, ...options }: EnclosuresOptions,
  isWanted: (path: ListedPath) => boolean = speaksForShelf,
): Promise<DeviceResult<Enclosure>[]> {
  const paths = emulated ? [] : listLinuxPaths().filter(isWanted);
  const names = emulated
    ? await emulatedUnits((type) => type.startsWith('enclosure'))
    : paths.map(nameToOpen);
  if (names.length === 0) return [];
  // A disk may set the bit though its bay has no shelf behind it.
  const mayRefuse = paths.filter((path) => !isController(path)).map(nameToOpen);
  return (await forEachDevice(names, readController, options)).filter(
    (each) =>
      each.ok || !mayRefuse.includes(each.device) || !hasSense(each.error, SenseKey.illegalRequest),
  );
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
