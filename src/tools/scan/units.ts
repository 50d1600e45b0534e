// Units, as opposed to the names and paths that lead to them.
import { identityOfNode } from '../../linux/names.js';
import { resolveName } from '../../open.js';
import type { ScannedUnit } from './entry.js';
import { knownUnits, scan } from './index.js';

/** Each unit once, by the first of its paths that is up. The host's units are sent nothing. */
export async function distinctUnits({
  emulated,
}: {
  emulated?: boolean | undefined;
} = {}): Promise<ScannedUnit[]> {
  const all = emulated ? await scan({ emulated }) : knownUnits();
  return all.filter((unit) => {
    const paths = all.filter(({ device }) => unit.paths?.includes(device));
    return unit === (paths.find(({ state }) => state === 'running') ?? paths[0] ?? unit);
  });
}

/** Equal for all names of one unit. A name that leads nowhere is its own, and fails when opened. */
export async function unitKey(name: string): Promise<string> {
  const found = await resolveName(name).catch(() => name);
  return identityOfNode(found) ?? found;
}

export async function isSameUnit(one: string, other: string): Promise<boolean> {
  return (await unitKey(one)) === (await unitKey(other));
}
