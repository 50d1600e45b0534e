// A shelf in a stored machine. Its disks and its second controller name it as their `enclosure`.
import * as v from 'valibot';
import { integer, matching } from '../../protocol/schema.js';
import { DEFAULT_SHELF_SLOTS, MAX_SHELF_SLOTS } from '../targets/enclosure/shelf.js';
import type { Unit } from '../targets/unit.js';
import { blockSizeForm as blockSize } from './media.js';
import type { UnitType } from './type-definition.js';
import type { UnitContext } from './unit-context.js';
import { UNIT_NAME } from './unit-settings.js';

const medium = v.null();
const unitNameForm = matching(UNIT_NAME);

/** What a disk in a shelf adds to its entry. */
export const slotEntries = {
  enclosure: v.optional(unitNameForm),
  slot: v.optional(integer(0, MAX_SHELF_SLOTS - 1)),
};

/** Puts a disk under the power switch of its slot, if it has one. */
export async function inSlot(unit: UnitContext, disk: Unit): Promise<Unit> {
  const { enclosure, slot } = unit.config;
  if (enclosure === undefined || slot === undefined) return disk;
  const { poweredBySlot } = await import('../targets/enclosure/units.js');
  return poweredBySlot(disk, unit.setup, unit.stateOf(enclosure), slot);
}

async function build(unit: UnitContext): Promise<Unit> {
  const { enclosureUnit } = await import('../targets/enclosure/units.js');
  const { enclosure, name } = unit.config;
  const shelfName = enclosure ?? name;
  return enclosureUnit(unit.setup, enclosure ? unit.stateOf(enclosure) : unit.setup.store, () => {
    const units = unit.units();
    const shelf = units.find((each) => each.name === shelfName) ?? unit.config;
    const members = units.filter((each) => each.enclosure === shelfName);
    return {
      identity: shelf.identity,
      controller: enclosure ? 2 : 1,
      controllers: members.some(({ type }) => type === 'enclosure-controller') ? 2 : 1,
      occupants: Array.from({ length: shelf.slots ?? DEFAULT_SHELF_SLOTS }, (_, slot) => {
        const disk = members.find((each) => each.slot === slot);
        const sasAddress = disk?.identity.sasAddress;
        return sasAddress ? { sasAddress, sata: disk.type === 'sata-disk' } : undefined;
      }),
    };
  });
}

export const shelfTypes = {
  enclosure: {
    form: v.object({ blockSize, medium, slots: v.optional(integer(1, MAX_SHELF_SLOTS)) }),
    product: 'SHELF',
    build,
  },
  'enclosure-controller': {
    form: v.object({ blockSize, medium, enclosure: unitNameForm }),
    product: 'SHELF',
    build,
  },
} satisfies Record<string, UnitType>;
