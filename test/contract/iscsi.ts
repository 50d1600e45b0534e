import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { open } from '../../src/index.js';
import { root } from '../support/index.js';
import type { Rig } from './rig.js';

/** What the rigs of all iSCSI targets share. There is no ordinary user: the target decides. */
export const overIscsi: Pick<Rig, 'library' | 'open'> = {
  library: pathToFileURL(join(root, 'dist/index.js')).href,
  open: (name) => open(name),
};
