import { existsSync, rmSync, truncateSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { MalformedError } from '../../../protocol/errors.js';
import { initialState } from '../../targets/state.js';
import { loadUnits, saveUnits } from '../config.js';
import { withDefaults } from '../defaults.js';
import { refuseIfOpen } from '../holds.js';
import { cartridgeFiles } from '../library.js';
import { findUnit } from '../lookup.js';
import type { MediaPlace } from '../media.js';
import { StateFile } from '../state-file.js';
import { writeStored } from '../stored-file.js';
import { statePath } from '../unit-context.js';
import type { UnitConfig } from '../unit-types.js';

export interface ResetOptions {
  /** Only this unit. Left out, the whole machine, which gets back its standard units and no others. */
  device?: string | undefined;
  /** Also wipes the media that the machine made for those units. Never a user's image. */
  blank?: boolean | undefined;
}

/** The devices concerned. */
export interface ResetResult {
  reset: string[];
  detached: string[];
}

export function reset(place: MediaPlace, { device, blank }: ResetOptions): ResetResult {
  const { home, locks } = place;
  return locks.withMutex(() => {
    const before = loadUnits(home, locks);
    const after = device === undefined ? standardUnits(home, before) : [findUnit(before, device)];
    const leaving = device === undefined ? before.filter((unit) => !after.includes(unit)) : [];
    for (const unit of blank ? [...leaving, ...after] : leaving) refuseIfOpen(locks, unit);
    if (device === undefined) saveUnits(home, after);
    for (const { name } of leaving) rmSync(statePath(home, name), { force: true });
    for (const unit of after) {
      renewState(place, unit);
      if (blank) wipe(home, unit);
    }
    const names = (units: UnitConfig[]): string[] => units.map(({ name }) => `emu:${name}`);
    return { reset: names(after), detached: names(leaving) };
  });
}

/** One that is there already keeps its identity, and its open handles. */
function standardUnits(home: string, present: UnitConfig[]): UnitConfig[] {
  return withDefaults(home, []).map(
    (fresh) =>
      present.find((unit) => isDeepStrictEqual(unit, { ...fresh, identity: unit.identity })) ??
      fresh,
  );
}

/** The event counts are not reset, so that handles that are open get a unit attention. */
function renewState({ home, locks }: MediaPlace, { name }: UnitConfig): void {
  const path = statePath(home, name);
  let old = initialState();
  try {
    const file = new StateFile(path, locks);
    old = file.current;
    file.close();
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
  }
  const events = { ...old.events, reset: old.events.reset + 1, medium: old.events.medium + 1 };
  writeStored(path, { ...initialState(), events, reported: old.reported });
}

/** An empty file is a blank medium. */
function wipe(home: string, { name, type, medium }: UnitConfig): void {
  if (type === 'changer') for (const path of cartridgeFiles(home, name)) truncateSync(path);
  if (medium?.kind !== 'image' || isAbsolute(medium.path)) return;
  const path = join(home, medium.path);
  if (existsSync(path)) truncateSync(path);
}
