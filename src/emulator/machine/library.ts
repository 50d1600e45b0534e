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
} from '../targets/changer/library.js';
import { blockSizeForm as blockSize, openImage } from './media.js';
import type { UnitType } from './type-definition.js';

const medium = v.null();

/** A changer's cartridge images. A cartridge has one only once it has been in the drive. */
export function cartridgeFiles(home: string, changer: string): string[] {
  return readdirSync(home)
    .filter((file) => /^(.+)\.MO\d+\.img$/.exec(file)?.[1] === changer)
    .map((file) => join(home, file));
}

export const libraryTypes = {
  changer: {
    form: v.object({ blockSize, medium, slots: v.optional(integer(1, MAX_SLOTS)) }),
    product: 'CHANGER',
    async build(unit) {
      const { changerUnit } = await import('../targets/changer/units.js');
      const drive = `${unit.config.name}${DRIVE_SUFFIX}`;
      return changerUnit(unit.setup, unit.config.slots ?? DEFAULT_SLOTS, {
        store: unit.stateOf(drive),
        identity: () => unit.neighbours().find(({ name }) => name === drive)?.identity,
      });
    },
  },
  'changer-drive': {
    form: v.object({ blockSize, medium, name: matching(new RegExp(`.${DRIVE_SUFFIX}$`)) }),
    product: 'CHANGER DRIVE',
    async build(unit) {
      const { libraryDriveUnit, loadedTag, noticeLoads } = await import(
        '../targets/changer/units.js'
      );
      const changer = unit.config.name.slice(0, -DRIVE_SUFFIX.length);
      const robot = unit.stateOf(changer);
      const loaded = (): ImageMedium | undefined => {
        noticeLoads(unit.setup.store, robot);
        const tag = loadedTag(robot);
        if (!tag) return undefined;
        return { kind: 'image', path: `${changer}.${tag}.img`, blocks: CARTRIDGE_BLOCKS };
      };
      const cartridge = unit.follow((image) => {
        // A cartridge has no file until it is first read.
        closeSync(openSync(join(unit.home, (image as ImageMedium).path), 'a'));
        return openImage(unit, image, unit.config.blockSize);
      }, loaded);
      return libraryDriveUnit(unit.setup, robot, cartridge);
    },
  },
} satisfies Record<string, UnitType>;
