import * as v from 'valibot';
import { integer } from '../../protocol/schema.js';
import { legacyIdentity } from '../../vendors/hitachi/emulated-identity.js';
import type { BlockStore } from '../media/block-store.js';
import type { ImageMedium } from '../media/medium.js';
import { PHYSICAL_BLOCK_SIZES } from '../targets/disk/options.js';
import { sataBlockSizes, sataIdentity } from '../targets/sata/identity.js';

import { libraryTypes } from './library.js';
import {
  blockSizeForm as blockSize,
  discForm,
  imageForm,
  openImage,
  openStoredDisc,
  openWormImage,
} from './media.js';
import { inSlot, shelfTypes, slotEntries } from './shelf.js';
import { tapeType } from './tape.js';
import type { UnitType } from './type-definition.js';
import type { UnitContext } from './unit-context.js';
import type { UnitSettings } from './unit-settings.js';

const fixed = {
  form: v.object({ blockSize, medium: imageForm, ...slotEntries }),
  takes: 'fixed-image',
  open: openImage,
} as const;
const cd = {
  form: v.object({ blockSize: v.literal(2048), medium: v.nullable(discForm) }),
  takes: 'disc',
  open: openStoredDisc,
} as const;
const optical = {
  form: v.object({ blockSize, medium: v.nullable(imageForm) }),
  takes: 'cartridge',
} as const;

const discIn = (unit: UnitContext) => unit.follow((medium) => openStoredDisc(unit, medium));
const cartridgeIn = (unit: UnitContext, open: typeof openImage) =>
  unit.follow((medium) => open(unit, medium, unit.config.blockSize));

function fixedImageIn(unit: UnitContext): BlockStore {
  const image = openImage(unit, unit.config.medium as ImageMedium, unit.config.blockSize);
  unit.defer(image.close);
  return image;
}

const table = {
  disk: {
    ...fixed,
    form: v.object({
      ...fixed.form.entries,
      alua: v.optional(v.boolean()),
      protection: v.optional(integer(0, 3)),
      physicalBlockSize: v.optional(v.picklist(PHYSICAL_BLOCK_SIZES)),
    }),
    product: 'DISK',
    build: async (unit) =>
      inSlot(
        unit,
        (await import('../targets/disk/disk.js')).diskUnit(
          unit.setup,
          fixedImageIn(unit),
          unit.config,
        ),
      ),
  },
  'sata-disk': {
    ...fixed,
    ...sataIdentity,
    blockSizes: sataBlockSizes,
    build: async (unit) =>
      inSlot(
        unit,
        (await import('../targets/sata/sata-disk.js')).sataDiskUnit(unit.setup, fixedImageIn(unit)),
      ),
  },
  cdrom: {
    ...cd,
    product: 'CD-ROM',
    build: async (unit) =>
      (await import('../targets/cd/cdrom.js')).cdromUnit(unit.setup, discIn(unit)),
  },
  'legacy-cdrom': {
    ...cd,
    ...legacyIdentity,
    build: async (unit) =>
      (await import('../../vendors/hitachi/emulated-drive.js')).legacyCdromUnit(
        unit.setup,
        discIn(unit),
      ),
  },
  mo: {
    ...optical,
    product: 'MO',
    open: openImage,
    build: async (unit) =>
      (await import('../targets/disk/optical.js')).moUnit(unit.setup, cartridgeIn(unit, openImage)),
  },
  worm: {
    ...optical,
    product: 'WORM',
    open: openWormImage,
    build: async (unit) =>
      (await import('../targets/disk/optical.js')).wormUnit(
        unit.setup,
        cartridgeIn(unit, openWormImage),
      ),
  },
  tape: tapeType,
  ...libraryTypes,
  ...shelfTypes,
} satisfies Record<string, UnitType>;

export type UnitTypeName = keyof typeof table;

/** A unit's entry in machine.json. */
export interface UnitConfig extends UnitSettings {
  type: UnitTypeName;
}

/** Every type of unit that a stored machine can have. */
export const unitTypes: Readonly<Record<UnitTypeName, UnitType>> = table;
