import { main } from '../src/cli/main.js';
import type { Verb, VerbFamily } from '../src/cli/verb.js';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

/** Each verb is the default export of the file of its name. */
const verbNames = [
  ...['inquiry', 'read-capacity', 'ready', 'sense'],
  ...['scan', 'opcodes', 'luns', 'sync'],
  'modes',
  ...['eject', 'load', 'lock', 'unlock', 'spin'],
  ...['toc', 'play', 'pause', 'resume', 'stop', 'status', 'rip', 'volume'],
  'vpd',
  'logs',
  'changer',
  ...['read', 'write'],
  ...['exercise', 'bench'],
  ...['health', 'self-test'],
  'check',
  ...['format', 'geometry'],
  ...['raw', 'run'],
  'decode',
  'snapshot',
  ...['install', 'uninstall'],
  ...['emu', 'dmesg'],
];

async function loadVerb(name: string): Promise<Verb | VerbFamily> {
  return (await import(`./${name}.js`)).default;
}

void main(process.argv.slice(2), { version: PACKAGE_VERSION, verbNames, loadVerb });
