import { resolve } from 'node:path';
import { ScsiError } from '../../../protocol/errors.js';
import type { UnitState } from '../../targets/state.js';
import { loadUnits } from '../config.js';
import { withUnitState } from '../lookup.js';
import { startUnit } from '../machine.js';
import { type MediaPlace, mediumIn } from '../media.js';
import type { UnitConfig } from '../unit-types.js';
import { unitTypes } from '../unit-types.js';

/** A unit of the stored machine. What does not apply to it is null. */
export interface EmulatedUnit {
  name: string;
  /** The name to open it by. */
  device: string;
  type: string;
  id: number;
  lun: number;
  vendor: string;
  product: string;
  medium: 'image' | 'demo-disc' | 'none' | null;
  image: string | null;
  blocks: number | null;
  blockSize: number | null;
  writable: boolean | null;
  ejected: boolean | null;
  /** Why it cannot be opened now. */
  problem: string | null;
}

export async function list(place: MediaPlace): Promise<EmulatedUnit[]> {
  const listed: EmulatedUnit[] = [];
  for (const config of loadUnits(place.home, place.locks))
    listed.push(await inspect(place, config));
  return listed.sort((a, b) => a.id - b.id || a.lun - b.lun);
}

/** Never fails for what is wrong with the unit's own files: that is its `problem`. */
export async function inspect(place: MediaPlace, config: UnitConfig): Promise<EmulatedUnit> {
  let state: Readonly<UnitState> | undefined;
  let problem: string | null = null;
  try {
    state = withUnitState(place.home, `emu:${config.name}`, (store) => store.current);
    (await startUnit(place, config)).close();
  } catch (error) {
    if (!(error instanceof ScsiError)) throw error;
    problem = error.message;
  }
  return { ...describe(place, config, state), problem };
}

export function describe(
  { home }: MediaPlace,
  config: UnitConfig,
  state: Readonly<UnitState> | undefined,
): EmulatedUnit {
  const { name, type, id, lun, identity } = config;
  const known = unitTypes[type].takes && state;
  const medium = known ? mediumIn(config, known) : null;
  const file = medium?.kind === 'demo-disc' ? null : medium;
  const raw = file?.kind === 'image' ? file : undefined;
  const madeWith = raw?.blockSize ?? config.blockSize;
  const format = raw && state?.formats?.[raw.path];
  const blockSize = format?.blockSize ?? madeWith;
  return {
    name,
    device: `emu:${name}`,
    type,
    id,
    lun,
    vendor: identity.vendor,
    product: identity.product,
    medium: file ? 'image' : medium ? 'demo-disc' : known ? 'none' : null,
    image: file && resolve(home, file.path),
    blocks: file && (format?.blocks ?? Math.floor((file.blocks * madeWith) / blockSize)),
    blockSize: medium && blockSize,
    writable: medium && raw !== undefined && !raw.writeProtected,
    ejected: known ? known.trayOpen : null,
    problem: null,
  };
}
