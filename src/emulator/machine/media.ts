// Opens the media that a stored machine describes.
import { existsSync, statSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import * as v from 'valibot';
import type { LockFolder } from '../../locks/lock-folder.js';
import { MalformedError, ScsiError } from '../../protocol/errors.js';
import { integer, matching } from '../../protocol/schema.js';
import type { Cartridge } from '../media/block-store.js';
import type { Disc } from '../media/disc.js';
import { createMapFile, mapPath, openMapFile } from '../media/map-file.js';
import type { ImageMedium, Medium } from '../media/medium.js';
import { LOST_IMAGE_HINT, openRawImage } from '../media/raw-image.js';
import { writeOnce } from '../media/write-once.js';
import type { UnitState } from '../targets/state.js';
import type { UnitSettings } from './unit-settings.js';

export const MAX_BLOCKS = 2 ** 40;

/** A machine's folder. */
export interface MediaPlace {
  readonly home: string;
  readonly locks: LockFolder;
}

export const blockSizeForm = integer(256, 4096);
const file = { path: matching(/^[^\0]+$/), blocks: integer(1, MAX_BLOCKS) };
export const imageForm = v.object({
  kind: v.literal('image'),
  ...file,
  blockSize: v.optional(blockSizeForm),
  writeProtected: v.optional(v.boolean()),
});
export const discForm = v.variant('kind', [
  v.object({ kind: v.literal('demo-disc') }),
  v.object({ kind: v.literal('disc-image'), ...file }),
]);

/** What is in a unit: what it came with, until that is swapped. */
export function mediumIn(config: UnitSettings, state: Readonly<UnitState>): Medium | null {
  return state.medium === undefined ? (config.medium ?? null) : state.medium;
}

export function openImage({ home }: MediaPlace, medium: Medium, unitBlockSize: number): Cartridge {
  const { path, blocks, blockSize = unitBlockSize, writeProtected = false } = asImage(medium);
  const own = !isAbsolute(path);
  return openRawImage({
    path: resolve(home, path),
    name: path,
    blocks,
    blockSize,
    writeProtected,
    own,
  });
}

export function openWormImage(place: MediaPlace, medium: Medium, unitBlockSize: number): Cartridge {
  const { path, blockSize = unitBlockSize } = asImage(medium);
  const own = !isAbsolute(path);
  const imagePath = resolve(place.home, path);
  const map = mapPath(imagePath);
  return place.locks.withMutex(() => {
    const emptied = own && statSync(imagePath, { throwIfNoEntry: false })?.size === 0;
    if (emptied) createMapFile(map, blockSize);
    const image = openImage(place, medium, blockSize);
    try {
      if (!existsSync(map)) {
        // A finished disc from elsewhere: its zeros are data too.
        if (image.writeProtected && !own) return image;
        createMapFile(map, blockSize);
      }
      const written = openMapFile(map, blockSize, !image.writeProtected);
      return writeOnce(image, written, (step) => place.locks.withMutex(step));
    } catch (error) {
      image.close();
      throw error;
    }
  });
}

/** The reader of CD images brings large encoding tables, so it is loaded only for an image. */
export async function openDiscImage(path: string): Promise<Disc> {
  return (await import('../media/cd/index.js')).loadDisc(path);
}

export async function openStoredDisc({ home }: MediaPlace, medium: Medium): Promise<Disc> {
  if (medium.kind === 'demo-disc') return (await import('../media/demo-disc.js')).demoDisc();
  const path = resolve(home, medium.path);
  const hint = LOST_IMAGE_HINT;
  if (!existsSync(path)) throw new ScsiError('ENOENT', `the image ${path} is missing`, { hint });
  const disc = await openDiscImage(path);
  if (disc.leadOut >= medium.blocks) return disc;
  disc.close?.();
  throw new MalformedError(
    `the image ${path} has shrunk from ${medium.blocks} to ${disc.leadOut} sectors`,
    { hint },
  );
}

export function asImage(medium: Medium): ImageMedium {
  if (medium.kind === 'image') return medium;
  throw new MalformedError('the stored medium is a CD, and the drive takes none', {
    hint: 'Take it out with `scsi emu remove`.',
  });
}
