import { main } from '../src/cli/main.js';
import type { Verb, VerbFamily } from '../src/cli/verb.js';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

/** Each verb is the default export of the file of its name. */
const jobs = {
  'Find units': ['scan', 'luns'],
  'Ask a unit': ['inquiry', 'read-capacity', 'ready', 'sense', 'vpd', 'opcodes'],
  'Move media': ['eject', 'load', 'lock', 'unlock', 'spin', 'changer'],
  'Play and rip CDs': ['toc', 'play', 'pause', 'resume', 'stop', 'status', 'volume', 'rip'],
  'Copy blocks': ['read', 'write', 'sync'],
  'Set up a drive': ['modes', 'format', 'geometry'],
  'Test a drive': ['health', 'logs', 'self-test', 'check', 'exercise', 'bench'],
  'Send your own CDBs': ['raw', 'run'],
  'Work offline': ['decode', 'snapshot'],
  'Work without root': ['install', 'uninstall'],
  'Manage the emulator': ['emu', 'dmesg'],
  'Set up your shell': ['completion', 'man'],
};

async function loadVerb(name: string): Promise<Verb | VerbFamily> {
  return (await import(`./${name}.js`)).default;
}

void main(process.argv.slice(2), { version: PACKAGE_VERSION, jobs, loadVerb });
