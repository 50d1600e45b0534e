import { closeSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ScsiError, UsageError } from '../../../protocol/errors.js';
import { HOST_ID } from '../../../protocol/trace.js';
import { mapPath } from '../../media/map-file.js';
import { DEFAULT_TAPE_BYTES } from '../../media/tape.js';
import { DEFAULT_SLOTS, DRIVE_SUFFIX, MAX_SLOTS } from '../../targets/changer/library.js';
import { checkDiskOptions, type DiskOptions } from '../../targets/disk/options.js';
import type { InquiryIdentity } from '../../targets/primary.js';
import { initialState } from '../../targets/state.js';
import { loadUnits, saveUnits } from '../config.js';
import { freeIds, LUNS_PER_ID, newIdentity } from '../defaults.js';
import { refuseIfOpen } from '../holds.js';
import { findUnit } from '../lookup.js';
import type { MediaPlace } from '../media.js';
import { TAPE_CAPACITY_UNIT } from '../tape.js';
import { statePath } from '../unit-context.js';
import { UNIT_NAME } from '../unit-settings.js';
import type { UnitConfig } from '../unit-types.js';
import { type UnitTypeName, unitTypes } from '../unit-types.js';
import { describe, type EmulatedUnit, inspect } from './inventory.js';
import { checkSlotOptions, newShelf, type SlotOptions, seat, secondController } from './shelves.js';
import { tryMedium } from './swap.js';
import { blocksIn, checkOptions, type MediumOptions, userMedium } from './user-media.js';

type BusPosition = Pick<UnitConfig, 'id' | 'lun'>;

const BLANK_BYTES = { 'fixed-image': 2 ** 30, cartridge: 2 ** 28 };

export interface AttachOptions extends MediumOptions, DiskOptions, SlotOptions {
  type:
    | 'disk'
    | 'sata-disk'
    | 'cdrom'
    | 'legacy-cdrom'
    | 'mo'
    | 'worm'
    | 'tape'
    | 'changer'
    | 'enclosure';
  /** What a changer holds. Left out, MO cartridges. */
  cartridges?: 'mo' | 'tape' | undefined;
  /** A changer's storage slots, or an enclosure's slots. A changer's drive is NAME-drive. */
  slots?: number | undefined;
  /** Left out, a CD drive is empty, and any other gets a blank medium in the machine's folder. */
  image?: string | undefined;
  id?: number | undefined;
  lun?: number | undefined;
  vendor?: string | undefined;
  product?: string | undefined;
}

export async function attach(
  place: MediaPlace,
  device: string,
  options: AttachOptions,
): Promise<EmulatedUnit> {
  const { home, locks } = place;
  const { type, image } = options;
  const name = checkName(device);
  const diskOptions = checkDiskOptions(type, options.blockSize ?? 512, options);
  checkSlotOptions(type, options);
  if (options.cartridges !== undefined && type !== 'changer') {
    throw new UsageError('only a changer has a kind of cartridges');
  }
  if (type === 'enclosure') return attachShelf(place, name, options);
  if (type === 'changer') return attachLibrary(place, name, options);
  if (options.slots !== undefined) throw new UsageError('only a changer or an enclosure has slots');
  const takes = checkType(type);
  const blockSize = checkOptions(type, options);
  const identity = identityOf(options);
  const placed = (units: UnitConfig[]): BusPosition => placeFor(units, name, options);
  const address = placed(loadUnits(home, locks));
  const unit: UnitConfig = {
    name,
    type,
    ...address,
    identity,
    blockSize,
    ...diskOptions,
    medium: null,
  };
  let made: string | undefined;
  if (image !== undefined) unit.medium = await userMedium(type, image, blockSize, options);
  else if (takes !== 'disc') {
    const [usual, suffix] =
      type === 'tape' ? [DEFAULT_TAPE_BYTES, 'tap'] : [BLANK_BYTES[takes], 'img'];
    const blocks = blocksIn(options.size ?? usual, blockSize);
    // With the serial number, the name cannot clash with the image of an earlier unit of this name.
    unit.medium = { kind: 'image', path: `${name}-${identity.serial}.${suffix}`, blocks };
    made = join(home, unit.medium.path);
    closeSync(openSync(made, 'wx'));
  }
  try {
    if (unit.medium) await tryMedium(place, unit, unit.medium);
    locks.withMutex(() => {
      const units = loadUnits(home, locks);
      Object.assign(unit, placed(units), seat(units, identity, options));
      rmSync(statePath(home, name), { force: true });
      saveUnits(home, [...units, unit]);
    });
  } catch (error) {
    if (made) for (const path of [made, mapPath(made)]) rmSync(path, { force: true });
    throw error;
  }
  return describe(place, unit, initialState());
}

function attachLibrary(place: MediaPlace, name: string, options: AttachOptions): EmulatedUnit {
  const { home, locks } = place;
  const { slots = DEFAULT_SLOTS, image, size, blockSize, writable, cartridges = 'mo' } = options;
  if (cartridges !== 'mo' && cartridges !== 'tape') {
    throw new UsageError(`the cartridges must be mo or tape, not ${cartridges}`);
  }
  const tapes = cartridges === 'tape' && {
    tapeBlocks: blocksIn(size ?? DEFAULT_TAPE_BYTES, TAPE_CAPACITY_UNIT),
  };
  const driveType = tapes ? 'changer-tape' : 'changer-drive';
  if ((image ?? (tapes ? undefined : size) ?? blockSize ?? writable) !== undefined) {
    throw new UsageError('a changer comes with its own cartridges, so it takes no image or size');
  }
  if (!Number.isInteger(slots) || slots < 1 || slots > MAX_SLOTS) {
    throw new UsageError(`a changer has from 1 to ${MAX_SLOTS} slots, not ${slots}`);
  }
  const driveName = checkName(`emu:${name}${DRIVE_SUFFIX}`);
  const identity = identityOf(options);
  const bare = { blockSize: 512, medium: null, ...tapes };
  return locks.withMutex(() => {
    const units = loadUnits(home, locks);
    const { id, lun } = placeFor(units, name, options);
    const robot: UnitConfig = { name, type: 'changer', id, lun, identity, ...bare, slots };
    const drive: UnitConfig = {
      name: driveName,
      type: driveType,
      ...placeFor([...units, robot], driveName, { type: 'changer', id }),
      identity: newIdentity(driveType),
      ...bare,
    };
    for (const each of [name, driveName]) rmSync(statePath(home, each), { force: true });
    saveUnits(home, [...units, robot, drive]);
    return describe(place, robot, initialState());
  });
}

function attachShelf(place: MediaPlace, name: string, options: AttachOptions): EmulatedUnit {
  const { home, locks } = place;
  const { enclosure, slots, vendor, product, image, size, blockSize, writable } = options;
  if ((image ?? size ?? blockSize ?? writable) !== undefined) {
    throw new UsageError('an enclosure comes with its own disks, so it takes no image or size');
  }
  if (enclosure !== undefined && (slots ?? vendor ?? product) !== undefined) {
    throw new UsageError('a second controller has the slots, vendor and product of its shelf');
  }
  return locks.withMutex(() => {
    const units = loadUnits(home, locks);
    const parts =
      enclosure === undefined
        ? newShelf(name, identityOf(options), slots)
        : [secondController(units, name, enclosure)];
    for (const part of parts) {
      const wanted = part.name === name ? options : ({ type: 'disk' } as const);
      units.push({ ...part, ...placeFor(units, checkName(`emu:${part.name}`), wanted) });
    }
    for (const part of parts) {
      rmSync(statePath(home, part.name), { force: true });
      if (part.medium?.kind === 'image') closeSync(openSync(join(home, part.medium.path), 'wx'));
    }
    saveUnits(home, units);
    return describe(place, findUnit(units, `emu:${name}`), initialState());
  });
}

function placeFor(units: UnitConfig[], name: string, options: AttachOptions): BusPosition {
  if (!units.some((unit) => unit.name === name)) return freeAddress(units, options);
  throw new ScsiError('EEXIST', `there is already a unit called emu:${name}`, {
    hint: `Choose another name, or run \`scsi emu detach ${name}\` first.`,
  });
}

/** Every image stays where it is, the machine's own too. A changer's or shelf's parts go with it. */
export async function detach(place: MediaPlace, device: string): Promise<EmulatedUnit> {
  const { home, locks } = place;
  const found = await inspect(place, findUnit(loadUnits(home, locks), device));
  locks.withMutex(() => {
    const units = loadUnits(home, locks);
    const unit = findUnit(units, found.device);
    const drive = unit.type === 'changer' && `${unit.name}${DRIVE_SUFFIX}`;
    const leaving = units.filter(
      (each) =>
        each === unit ||
        each.enclosure === unit.name ||
        (each.type.startsWith('changer-') && each.name === drive),
    );
    for (const each of leaving) refuseIfOpen(locks, each);
    saveUnits(
      home,
      units.filter((each) => !leaving.includes(each)),
    );
    for (const { name } of leaving) rmSync(statePath(home, name), { force: true });
  });
  return found;
}

function checkName(device: string): string {
  const name = device.slice('emu:'.length);
  if (UNIT_NAME.test(name)) return name;
  throw new UsageError(`"${name}" cannot be the name of a unit`, {
    hint: 'Use a letter, then up to 63 letters, digits, hyphens and underscores.',
  });
}

function checkType(type: UnitTypeName): 'fixed-image' | 'cartridge' | 'disc' {
  const takes = unitTypes[type]?.takes;
  if (takes) return takes;
  const known = Object.entries(unitTypes).flatMap(([name, each]) => (each.takes ? [name] : []));
  throw new UsageError(
    `the type must be one of ${known.join(', ')}, changer, enclosure, not ${type}`,
  );
}

function identityOf(options: AttachOptions): InquiryIdentity {
  const usual = newIdentity(options.type);
  const text = (key: 'vendor' | 'product', max: number): string => {
    const value = options[key] ?? usual[key];
    if (typeof value === 'string' && value.length <= max && /^[ -~]*$/.test(value)) return value;
    throw new UsageError(`the ${key} must be up to ${max} ASCII characters, not "${value}"`);
  };
  return { ...usual, vendor: text('vendor', 8), product: text('product', 16) };
}

/** A free ID, else a free LUN of the highest ID, so that the standard units need not share theirs. */
function freeAddress(units: UnitConfig[], wanted: AttachOptions): { id: number; lun: number } {
  const choices = (key: 'id' | 'lun', count: number): number[] => {
    const all = Array.from({ length: count }, (_, index) => index);
    const given = wanted[key];
    if (given === undefined) return all;
    if (all.includes(given)) return [given];
    throw new UsageError(`the ${key.toUpperCase()} must be from 0 to ${count - 1}, not ${given}`);
  };
  const ids = choices('id', HOST_ID);
  const luns = choices('lun', LUNS_PER_ID);
  const holder = (id?: number, lun?: number): UnitConfig | undefined =>
    units.find((unit) => unit.id === id && unit.lun === lun);
  const free = [...freeIds(units).filter((id) => ids.includes(id)), ...ids.toReversed()]
    .flatMap((id) => luns.map((lun) => ({ id, lun })))
    .find(({ id, lun }) => !holder(id, lun));
  if (free) return free;
  const taken = holder(wanted.id, wanted.lun);
  throw new UsageError(
    taken ? `emu:${taken.name} is at ID ${taken.id}, LUN ${taken.lun}` : 'no such address is free',
    { hint: 'See the addresses with `scsi emu list`. Choose another, or detach a unit.' },
  );
}
