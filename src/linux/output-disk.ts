import { constants, existsSync } from 'node:fs';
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
  } catch (cause) {
    // Linux calls a write to a disk that has gone "no space left".
    if (existsSync(volume.folder)) throw cause;
    throw new ScsiError('ENXIO', `${path} was removed while it was being written`, {
      hint: 'What it holds is incomplete. Check its cable and power, and start again.',
      cause,
    });
  } finally {
    await held.release();
  }
}
