import { constants } from 'node:fs';
import { ScsiError } from '../protocol/errors.js';
import { claim, readOnlyRefusal } from './claim.js';
import { identify } from './nodes.js';
import { volumeAt } from './volumes.js';

/** Runs a job that writes to a block device of any kind, as an ordinary file. */
export async function writingTo<Result>(path: string, job: () => Promise<Result>): Promise<Result> {
  const known = volumeAt(`/sys/dev/block/${identify(path).number}`);
  if (!known) {
    throw new ScsiError('ENXIO', `cannot make sure that ${path} is not in use: sysfs lacks it`, {
      hint: 'The device was removed, or sysfs is not mounted on /sys.',
    });
  }
  const volume = { ...known, path };
  const held = await claim(path, volume, constants.O_RDONLY);
  try {
    const readOnly = await readOnlyRefusal(path, volume);
    if (readOnly) throw readOnly;
    return await job().finally(() => held.refresh('contents'));
  } finally {
    await held.release();
  }
}
