// What may be typed as the value of an argument or a flag. Nothing here opens a device.
import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { machineHome } from '../../emulator/machine/machine.js';
import { unitNames } from '../../emulator/machine/unit-names.js';
import { declared, type VerbParameter } from '../help/catalog.js';

export interface Offer {
  candidates: { word: string; description?: string }[];
  /** What the shell should look for itself if no candidate fits. */
  paths?: 'files' | 'folders';
  /** The start of the word that is not part of the value: `--output=`, `replay:`. */
  lead?: string;
}

export const isDevice = (parameter: VerbParameter): boolean =>
  parameter[declared].value === 'DEVICE';

const offer = (words: readonly string[], paths?: Offer['paths']): Offer => ({
  candidates: words.map((word) => ({ word })),
  paths,
});

export function valuesOf(parameter: VerbParameter, typed: string): Offer {
  const { value, suggest = [] } = parameter[declared];
  if (value === 'DEVICE' || value === 'UNIT') return devices(value, typed);
  if (value === 'FOLDER') return offer([], 'folders');
  return offer(parameter.choices ?? suggest, value === 'FILE' ? 'files' : undefined);
}

function devices(kind: 'DEVICE' | 'UNIT', typed: string): Offer {
  const units = orNone(() => unitNames(machineHome()));
  const emulated = units.map((name) => `emu:${name}`);
  // The emulator's own verbs take only its units, and do without the prefix.
  if (kind === 'UNIT')
    return offer(emulated.some((name) => name.startsWith(typed)) ? emulated : units);
  if (typed.startsWith('replay:')) return { ...offer([], 'files'), lead: 'replay:' };
  const nodes = /^(\/|$)/.test(typed) ? deviceNodes('/dev') : [];
  const short = typed.startsWith('s') ? deviceNodes('/dev').map((node) => basename(node)) : [];
  // Any other path may lead to a symlink, such as those in /dev/disk/by-id.
  const isOtherPath = typed.includes('/') && !typed.startsWith('/dev/s');
  return offer([...nodes, ...short, ...emulated], isOtherPath ? 'files' : undefined);
}

export function deviceNodes(folder: string): string[] {
  return orNone(() => readdirSync(folder))
    .filter((name) => /^((sg|sr|sch)\d+|sd[a-z]+)$/.test(name))
    .map((name) => `${folder}/${name}`);
}

/** Completion prints no errors. The verb reports them when it runs. */
function orNone(list: () => string[]): string[] {
  try {
    return list();
  } catch {
    return [];
  }
}
