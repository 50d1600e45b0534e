import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { HOST_ID } from '../../protocol/trace.js';
import type { ImageMedium } from '../media/medium.js';
import type { InquiryIdentity } from '../targets/primary.js';
import type { UnitConfig } from './unit-types.js';
import { type UnitTypeName, unitTypes } from './unit-types.js';

export const LUNS_PER_ID = 8;

type DefaultUnit = Omit<UnitConfig, 'id' | 'identity'>;

const image = (path: string, blocks: number): ImageMedium => ({ kind: 'image', path, blocks });
const cd = { lun: 0, blockSize: 2048, medium: { kind: 'demo-disc' } } as const;

/** The units of a new machine, by ID. Those of one ID are added together or not at all. */
const defaultTargets: readonly (readonly DefaultUnit[])[] = [
  [{ name: 'disk', type: 'disk', lun: 0, blockSize: 512, medium: image('disk.img', 2 ** 21) }],
  [{ name: 'cdrom', type: 'cdrom', ...cd }],
  [{ name: 'legacy-cdrom', type: 'legacy-cdrom', ...cd }],
  [{ name: 'mo', type: 'mo', lun: 0, blockSize: 512, medium: image('mo.img', 2 ** 19) }],
  [{ name: 'worm', type: 'worm', lun: 0, blockSize: 512, medium: image('worm.img', 2 ** 19) }],
  [
    { name: 'changer', type: 'changer', lun: 0, blockSize: 512, medium: null },
    { name: 'changer-drive', type: 'changer-drive', lun: 1, blockSize: 512, medium: null },
  ],
];

export const defaultNames = (): string[] => defaultTargets.flat().map(({ name }) => name);

/** Adds the default targets from `firstId` on, each where its names and an ID are free. */
export function withDefaults(home: string, present: UnitConfig[], firstId = 0): UnitConfig[] {
  const units = [...present];
  const clashes = ({ name, medium }: DefaultUnit): boolean =>
    present.some((unit) => unit.name === name || samePath(unit.medium, medium));
  const wanted = [...defaultTargets.entries()]
    .filter(([id, target]) => id >= firstId && !target.some(clashes))
    // Those whose usual ID is free go first, so that a displaced one cannot take it.
    .sort(
      ([a], [b]) => Number(freeIds(present).includes(b)) - Number(freeIds(present).includes(a)),
    );
  for (const [usualId, target] of wanted) {
    const free = freeIds(units);
    const id = free.includes(usualId) ? usualId : free[0];
    if (id === undefined) break;
    for (const unit of target) {
      // Appending keeps an image that is already there.
      if (unit.medium?.kind === 'image') closeSync(openSync(join(home, unit.medium.path), 'a'));
      units.push({ ...unit, id, identity: newIdentity(unit.type) });
    }
  }
  return units;
}

export function freeIds(units: readonly UnitConfig[]): number[] {
  const ids = Array.from({ length: HOST_ID }, (_, id) => id);
  return ids.filter((id) => !units.some((unit) => unit.id === id));
}

export function newIdentity(type: UnitTypeName): InquiryIdentity {
  const { vendor = 'EMULATED', product } = unitTypes[type];
  // Hosts take two units with one serial number for the same unit, even from different machines.
  const serial = String(Math.floor(Math.random() * 1e10)).padStart(10, '0');
  return { vendor, product, revision: '1.0', serial };
}

function samePath(a: UnitConfig['medium'], b: UnitConfig['medium']): boolean {
  return a?.kind === 'image' && b?.kind === 'image' && a.path === b.path;
}
