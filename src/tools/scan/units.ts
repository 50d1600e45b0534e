// Units, as opposed to the names and paths that lead to them.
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
