import type { Verb, VerbFamily } from '../src/cli/verb.js';

/** Each verb is the default export of the file of its name, in its job's folder. */
const folders = {
  find: { title: 'Find units', verbs: ['scan', 'luns'] },
  ask: {
    title: 'Ask a unit',
    verbs: ['inquiry', 'read-capacity', 'ready', 'sense', 'vpd', 'opcodes'],
  },
  media: {
    title: 'Move media',
    verbs: ['eject', 'load', 'lock', 'unlock', 'spin', 'changer', 'tape'],
  },
  cd: {
    title: 'Play and rip CDs',
    verbs: ['toc', 'play', 'pause', 'resume', 'stop', 'status', 'volume', 'rip'],
  },
  copy: { title: 'Copy blocks', verbs: ['read', 'write', 'sync'] },
  setup: {
    title: 'Set up a drive',
    verbs: ['modes', 'format', 'erase', 'geometry', 'reassign', 'unmap', 'firmware'],
  },
  test: {
    title: 'Test a drive',
    verbs: ['health', 'logs', 'self-test', 'verify', 'defects', 'check', 'exercise', 'bench'],
  },
  san: {
    title: 'Run shelves, SANs',
    verbs: ['enclosure', 'locate', 'reservation', 'paths', 'zones', 'rescan', 'reset'],
  },
  cdbs: { title: 'Send raw CDBs', verbs: ['raw', 'send', 'run'] },
  offline: { title: 'Work offline', verbs: ['explain', 'decode', 'snapshot', 'report'] },
  grants: { title: 'Work without root', verbs: ['install', 'uninstall'] },
  emulator: { title: 'Run the emulator', verbs: ['emu', 'dmesg'] },
  shell: { title: 'Set up your shell', verbs: ['completion', 'man'] },
};

export const jobs = Object.fromEntries(
  Object.values(folders).map(({ title, verbs }) => [title, verbs]),
);

export async function loadVerb(name: string): Promise<Verb | VerbFamily> {
  const [folder] = Object.entries(folders).find(([, { verbs }]) => verbs.includes(name)) ?? [];
  return (await import(/* @vite-ignore */ `./${folder}/${name}.js`)).default;
}
