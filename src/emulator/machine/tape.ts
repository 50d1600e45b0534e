// A tape in a stored machine is an image whose `blocks` give its capacity, not the size of its file.
import { parse, resolve } from 'node:path';
import * as v from 'valibot';
import type { Medium } from '../media/medium.js';
import { openTapeFile, type Tape } from '../media/tape.js';
import { asImage, imageForm, type MediaPlace } from './media.js';
import type { UnitType } from './type-definition.js';

export const TAPE_CAPACITY_UNIT = 512;

/** Its barcode is the name of its file, unless one is given. */
export function openTape({ home }: MediaPlace, medium: Medium, barcode?: string): Tape {
  const { path, blocks, writeProtected = false } = asImage(medium);
  return openTapeFile(resolve(home, path), {
    name: path,
    barcode: barcode ?? parse(path).name.replace(/[^ -~]/g, '_'),
    capacity: blocks * TAPE_CAPACITY_UNIT,
    writeProtected,
  });
}

export const tapeType = {
  form: v.object({ blockSize: v.literal(TAPE_CAPACITY_UNIT), medium: v.nullable(imageForm) }),
  product: 'TAPE',
  takes: 'cartridge',
  open: (place, medium) => openTape(place, medium),
  build: async (unit) =>
    (await import('../targets/tape/drive.js')).tapeUnit(
      unit.setup,
      unit.follow((medium) => openTape(unit, medium)),
    ),
} satisfies UnitType;
