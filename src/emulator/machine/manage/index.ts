import { join } from 'node:path';
import { LockFolder } from '../../../locks/lock-folder.js';
import { explain } from '../lookup.js';
import { machineHome } from '../machine.js';
import type { MediaPlace } from '../media.js';

export { attach, detach } from './attach.js';
export { list } from './inventory.js';
export { reset } from './reset.js';
export { insert, protect, remove } from './swap.js';

export async function onMachine<Result>(
  job: (place: MediaPlace) => Result | Promise<Result>,
): Promise<Result> {
  const home = machineHome();
  try {
    return await job({ home, locks: new LockFolder(join(home, 'locks')) });
  } catch (error) {
    throw explain(error, home);
  }
}
export { tapeFlaw } from './user-media.js';
