// What may be typed as the value of an argument or a flag. Nothing here opens a device.
import { readdirSync } from 'node:fs';
import { machineHome } from '../../emulator/machine/machine.js';
import { unitNames } from '../../emulator/machine/unit-names.js';
import { faultKinds } from '../../emulator/targets/faults/kinds.js';
import { DeviceType } from '../../protocol/device-type.js';
import { logPages } from '../../protocol/pages/logs/index.js';
import { modeLayouts } from '../../protocol/pages/modes/catalog.js';
import { vpdPages } from '../../protocol/pages/vpd/index.js';
import { grants } from '../../tools/grants/index.js';
import { selfTestKinds } from '../../tools/self-test/index.js';
import type { Parameter } from '../help/catalog.js';

export interface Offer {
  candidates: { word: string; description?: string }[];
  /** What the shell should look for itself if no candidate fits. */
  paths?: 'files' | 'folders';
  /** The start of the word that is not part of the value: `--output=`, `replay:`. */
  lead?: string;
}

/** One idea has one name on every verb, so the name says what is a file. */
const fileNames = /^(file|image|tools|in(put|hex|file)|out(put|file)|record|trace-vcd)$/;

const namesOf = (pages: readonly { name: string }[]): string[] => [
  ...new Set(pages.map(({ name }) => name)),
];

/** Words that a verb checks itself, because it takes others too. `decode vpd` shares those of `vpd`. */
const knownWords: Record<string, readonly string[]> = {
  'vpd page': namesOf(vpdPages),
  'logs page': namesOf(logPages),
  'modes page': namesOf(modeLayouts),
  ...Object.fromEntries(
    ['cdb', 'logs', 'modes'].map((verb) => [`${verb} type`, Object.keys(DeviceType)]),
  ),
  'spin way': ['up', 'down'],
  'self-test kind': selfTestKinds,
  'emu fault kind': ['list', 'clear', ...Object.keys(faultKinds)],
  'install tools': [...grants.keys()],
  'uninstall tools': [...grants.keys()],
};

export const isDevice = ({ name }: Parameter): boolean => /^devices?$/.test(name);

const offer = (words: readonly string[], paths?: Offer['paths']): Offer => ({
  candidates: words.map((word) => ({ word })),
  paths,
});

export function valuesOf(verb: string, parameter: Parameter, typed: string): Offer {
  if (isDevice(parameter)) return devices(verb, typed);
  const { name, choices } = parameter;
  if (name === 'destdir') return offer([], 'folders');
  const words = choices ?? knownWords[`${verb.replace('decode ', '')} ${name}`] ?? [];
  return offer(words, fileNames.test(name) ? 'files' : undefined);
}

function devices(verb: string, typed: string): Offer {
  const units = orNone(() => unitNames(machineHome()));
  const emulated = units.map((name) => `emu:${name}`);
  // The emulator's own verbs take only its units, and do without the prefix.
  if (verb.startsWith('emu '))
    return offer(emulated.some((name) => name.startsWith(typed)) ? emulated : units);
  if (typed.startsWith('replay:')) return { ...offer([], 'files'), lead: 'replay:' };
  const nodes = /^(\/|$)/.test(typed) ? deviceNodes('/dev') : [];
  // Any other path may lead to a symlink, such as those in /dev/disk/by-id.
  const isOtherPath = typed.includes('/') && !typed.startsWith('/dev/s');
  return offer([...nodes, ...emulated], isOtherPath ? 'files' : undefined);
}

export function deviceNodes(folder: string): string[] {
  return orNone(() => readdirSync(folder))
    .filter((name) => /^(s[gr]\d+|sd[a-z]+)$/.test(name))
    .map((name) => `${folder}/${name}`);
}

/** The middle of a line is no place for an error: the verb will report it when it runs. */
function orNone(list: () => string[]): string[] {
  try {
    return list();
  } catch {
    return [];
  }
}
