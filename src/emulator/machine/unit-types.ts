import type { ImageMedium, Medium } from '../media/medium.js';
import type { Unit } from '../targets/unit.js';
import { libraryTypes } from './library.js';
import type { MediaPlace } from './media.js';
import {
  blockSizeForm as blockSize,
  discForm,
  imageForm,
  openImage,
  openStoredDisc,
  openWormImage,
} from './media.js';
import { type Check, is } from './stored-file.js';
import type { Closable, UnitContext } from './unit-context.js';

export interface UnitType {
  /** The form of its entry in machine.json, beyond what all units have. */
  readonly form: Check;
  readonly vendor?: string;
  readonly product: string;
  /** What users may put in it. Without this, `emu attach` and `emu insert` refuse the type. */
  readonly takes?: 'fixed-image' | 'cartridge' | 'disc';
  /** Opens such a medium as the unit would, to try it before it goes in. */
  open?(place: MediaPlace, medium: Medium, blockSize: number): Closable | Promise<Closable>;
  /** Each type's code is loaded only now, since a run seldom needs more than one. */
  build(unit: UnitContext): Promise<Unit>;
}

const cd = {
  form: is.object({ blockSize: is.oneOf([2048]), medium: is.nullOr(discForm) }),
  takes: 'disc',
  open: openStoredDisc,
} as const;
const optical = {
  form: is.object({ blockSize, medium: is.nullOr(imageForm) }),
  takes: 'cartridge',
} as const;

const discIn = (unit: UnitContext) => unit.follow((medium) => openStoredDisc(unit, medium));
const cartridgeIn = (unit: UnitContext, open: typeof openImage) =>
  unit.follow((medium) => open(unit, medium, unit.config.blockSize));

const table = {
  disk: {
    form: is.object({ blockSize, medium: imageForm }),
    product: 'DISK',
    takes: 'fixed-image',
    open: openImage,
    async build(unit) {
      const { diskUnit } = await import('../targets/disk/disk.js');
      const image = openImage(unit, unit.config.medium as ImageMedium, unit.config.blockSize);
      unit.defer(image.close);
      return diskUnit(unit.setup, image);
    },
  },
  cdrom: {
    ...cd,
    product: 'CD-ROM',
    build: async (unit) =>
      (await import('../targets/cd/cdrom.js')).cdromUnit(unit.setup, discIn(unit)),
  },
  'legacy-cdrom': {
    ...cd,
    vendor: 'HITACHI',
    product: 'CDR-1650S',
    build: async (unit) =>
      (await import('../targets/cd/legacy-cdrom.js')).legacyCdromUnit(unit.setup, discIn(unit)),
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
  ...libraryTypes,
} satisfies Record<string, UnitType>;

export type UnitTypeName = keyof typeof table;

/** Every type of unit that a stored machine can have. */
export const unitTypes: Readonly<Record<UnitTypeName, UnitType>> = table;
