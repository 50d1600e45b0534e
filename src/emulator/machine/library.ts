// A library in a stored machine: the robot NAME, the drive NAME-drive and one image for each cartridge.
import { closeSync, openSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { integer, matching } from '../../protocol/schema.js';
import type { ImageMedium } from '../media/medium.js';
import {
  CARTRIDGE_BLOCKS,
  DEFAULT_SLOTS,
  DRIVE_SUFFIX,
  MAX_SLOTS,
  opticalTag,
  tapeTag,
  type VolumeTag,
} from '../targets/changer/library.js';
import type { UnitSetup } from '../targets/primary.js';
import type { Unit } from '../targets/unit.js';
import { asImage, blockSizeForm as blockSize, MAX_BLOCKS, openImage } from './media.js';
import { openTape } from './tape.js';
import type { UnitType } from './type-definition.js';
import type { Closable, UnitContext } from './unit-context.js';

const medium = v.null();
const tapeBlocks = integer(1, MAX_BLOCKS);
const driveForm = v.object({ blockSize, medium, name: matching(new RegExp(`.${DRIVE_SUFFIX}$`)) });

/** A changer's cartridge images. A cartridge has one only once it has been in the drive. */
export function cartridgeFiles(home: string, changer: string): string[] {
  return readdirSync(home)
    .filter((file) => /^(.+)\.(MO\d+\.img|T\d+L5\.tap)$/.exec(file)?.[1] === changer)
    .map((file) => join(home, file));
}

export const libraryTypes = {
  changer: {
    form: v.object({
      blockSize,
      medium,
      slots: v.optional(integer(1, MAX_SLOTS)),
      tapeBlocks: v.optional(tapeBlocks),
    }),
    product: 'CHANGER',
    async build(unit) {
      const { changerUnit } = await import('../targets/changer/units.js');
      const drive = `${unit.config.name}${DRIVE_SUFFIX}`;
      return changerUnit(
        unit.setup,
        unit.config.slots ?? DEFAULT_SLOTS,
        {
          store: unit.stateOf(drive),
          identity: () => unit.neighbours().find(({ name }) => name === drive)?.identity,
        },
        unit.config.tapeBlocks ? tapeTag : opticalTag,
      );
    },
  },
  'changer-drive': {
    form: driveForm,
    product: 'CHANGER DRIVE',
    async build(unit) {
      const { moUnit } = await import('../targets/disk/optical.js');
      const kind = { tag: opticalTag, suffix: 'img', blocks: CARTRIDGE_BLOCKS };
      return fedDrive(unit, kind, (image) => openImage(unit, image, unit.config.blockSize), moUnit);
    },
  },
  'changer-tape': {
    form: v.object({ ...driveForm.entries, tapeBlocks }),
    product: 'CHANGER TAPE',
    async build(unit) {
      const { tapeUnit } = await import('../targets/tape/drive.js');
      const kind = { tag: tapeTag, suffix: 'tap', blocks: unit.config.tapeBlocks as number };
      return fedDrive(
        unit,
        kind,
        (image) => openTape(unit, image, image.path.split('.')[1]),
        tapeUnit,
      );
    },
  },
} satisfies Record<string, UnitType>;

/** A drive whose medium is whichever cartridge its robot has put in it. */
async function fedDrive<Opened extends Closable>(
  unit: UnitContext,
  { tag, suffix, blocks }: { tag: VolumeTag; suffix: string; blocks: number },
  open: (image: ImageMedium) => Opened,
  build: (setup: UnitSetup, medium: () => Opened | undefined) => Unit,
): Promise<Unit> {
  const { libraryDriveUnit, loadedTag, noticeLoads } = await import('../targets/changer/units.js');
  const changer = unit.config.name.slice(0, -DRIVE_SUFFIX.length);
  const robot = unit.stateOf(changer);
  const loaded = (): ImageMedium | undefined => {
    noticeLoads(unit.setup.store, robot);
    const label = loadedTag(robot, tag);
    return label ? { kind: 'image', path: `${changer}.${label}.${suffix}`, blocks } : undefined;
  };
  const cartridge = unit.follow((medium) => {
    const image = asImage(medium);
    // A cartridge has no file until it is first read.
    closeSync(openSync(join(unit.home, image.path), 'a'));
    return open(image);
  }, loaded);
  return libraryDriveUnit(build(unit.setup, cartridge), unit.setup.store, robot);
}
