// What goes where, when a shelf or a part of one is attached.
import { randomBytes } from 'node:crypto';
import { UsageError } from '../../../protocol/errors.js';
import { DEFAULT_SHELF_SLOTS, MAX_SHELF_SLOTS } from '../../targets/enclosure/shelf.js';
import { newIdentity } from '../defaults.js';
import { findUnit } from '../lookup.js';
import type { UnitConfig } from '../unit-types.js';

const DISKS_SUPPLIED = 2;
const DISK_BLOCKS = 2 ** 21;

export type UnplacedUnit = Omit<UnitConfig, 'id' | 'lun'>;

export interface SlotOptions {
  /** The shelf that a disk goes in, or that an enclosure is the second controller of. */
  enclosure?: string | undefined;
  /** The disk's slot, from 0. Left out, the first empty one. */
  slot?: number | undefined;
}

/** NAA 3 is locally assigned, so it needs no company's number. */
function withAddress(identity: UnitConfig['identity']): UnitConfig['identity'] {
  return { ...identity, sasAddress: `3${randomBytes(8).toString('hex').slice(1)}` };
}

export function checkSlotOptions(type: string, { enclosure, slot }: SlotOptions): void {
  const isDisk = type === 'disk' || type === 'sata-disk';
  if (slot !== undefined && (!isDisk || enclosure === undefined)) {
    throw new UsageError('only a disk that is given an enclosure takes a slot');
  }
  if (enclosure !== undefined && !isDisk && type !== 'enclosure') {
    throw new UsageError(`a shelf holds disks and a second controller, not a ${type}`);
  }
}

/** A new shelf, then the blank disks that it comes with. */
export function newShelf(
  name: string,
  identity: UnitConfig['identity'],
  slots = DEFAULT_SHELF_SLOTS,
): UnplacedUnit[] {
  if (!Number.isInteger(slots) || slots < 1 || slots > MAX_SHELF_SLOTS) {
    throw new UsageError(`an enclosure has from 1 to ${MAX_SHELF_SLOTS} slots, not ${slots}`);
  }
  const disks = Array.from({ length: Math.min(slots, DISKS_SUPPLIED) }, (_, slot): UnplacedUnit => {
    const own = withAddress(newIdentity('disk'));
    const diskName = `${name}-disk${slot}`;
    return {
      name: diskName,
      type: 'disk',
      identity: own,
      blockSize: 512,
      medium: { kind: 'image', path: `${diskName}-${own.serial}.img`, blocks: DISK_BLOCKS },
      enclosure: name,
      slot,
    };
  });
  const bare = { blockSize: 512, medium: null };
  return [{ name, type: 'enclosure', identity: withAddress(identity), ...bare, slots }, ...disks];
}

/** It has the shelf's names and serial number, and a port of its own. */
export function secondController(
  units: UnitConfig[],
  name: string,
  enclosure: string,
): UnplacedUnit {
  const shelf = findShelf(units, enclosure);
  const type = 'enclosure-controller';
  const other = units.find((unit) => unit.type === type && unit.enclosure === shelf.name);
  if (other) throw new UsageError(`emu:${shelf.name} has a second controller: emu:${other.name}`);
  const identity = withAddress(shelf.identity);
  return { name, type, identity, blockSize: 512, medium: null, enclosure: shelf.name };
}

/** What a disk's entry gains from the shelf that it is to go in, if any. */
export function seat(
  units: UnitConfig[],
  identity: UnitConfig['identity'],
  { enclosure, slot: wanted }: SlotOptions,
): Partial<UnitConfig> {
  if (enclosure === undefined) return {};
  const { name, slots = DEFAULT_SHELF_SLOTS } = findShelf(units, enclosure);
  const holder = (slot: number): UnitConfig | undefined =>
    units.find((unit) => unit.enclosure === name && unit.slot === slot);
  const all = Array.from({ length: slots }, (_, slot) => slot);
  const slot = wanted ?? all.find((each) => !holder(each));
  if (slot === undefined) throw new UsageError(`emu:${name} has no empty slot`);
  if (!all.includes(slot)) {
    throw new UsageError(`the slots of emu:${name} are 0 to ${slots - 1}, not ${slot}`);
  }
  const taken = holder(slot);
  if (taken) throw new UsageError(`emu:${taken.name} is in slot ${slot} of emu:${name}`);
  return { enclosure: name, slot, identity: withAddress(identity) };
}

function findShelf(units: UnitConfig[], device: string): UnitConfig {
  const unit = findUnit(units, `emu:${String(device).replace(/^emu:/, '')}`);
  if (unit.type === 'enclosure') return unit;
  if (unit.type === 'enclosure-controller') return findUnit(units, `emu:${unit.enclosure}`);
  throw new UsageError(`emu:${unit.name} is not an enclosure`, {
    hint: 'Add one with `scsi emu attach NAME --type enclosure`.',
  });
}
