import { main } from '../src/cli/main.js';
import { jobs, loadVerb } from './program.js';

/** Set by the build. */
declare const PACKAGE_VERSION: string;

void main(process.argv.slice(2), { version: PACKAGE_VERSION, jobs, loadVerb });
