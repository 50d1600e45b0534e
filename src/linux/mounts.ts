import { realpathSync } from 'node:fs';
import { ScsiError } from '../protocol/errors.js';
import { attribute, type KnownNode, volumesOn } from './sysfs.js';

export interface Mount {
  /** `major:minor`. */
  readonly number: string;
  readonly point: string;
  readonly source: string;
}

/** Parses /proc/PID/mountinfo. */
export function parseMountinfo(text: string): Mount[] {
  return text.split('\n').flatMap((line) => {
    const fields = line.split(' ');
    const [, , number, , point] = fields;
    const separator = fields.indexOf('-', 6);
    const source = fields[separator + 2];
    if (!number || !point || separator < 0 || source === undefined) return [];
    return [{ number, point: unescapePath(point), source: unescapePath(source) }];
  });
}

/** The paths in /proc/swaps. */
export function parseSwaps(text: string): string[] {
  const rows = text.split('\n').slice(1);
  return rows.filter(Boolean).map((row) => unescapePath(row.replace(/\s.*/, '')));
}

/** Explains what the system is using a disk for, if it can be seen from this process. */
export function systemUse(path: string, block: KnownNode, proc = '/proc'): ScsiError | undefined {
  const volumes = volumesOn(block);
  const isOurs = (source: string): boolean =>
    source.startsWith('/dev/') && volumes.some((volume) => real(volume.path) === real(source));
  const busy = (use: string, hint: string): ScsiError =>
    new ScsiError('EBUSY', `${path} is ${use}`, { hint });

  // Btrfs reports a number of its own, so the source counts too.
  const points = parseMountinfo(attribute(proc, 'self/mountinfo') ?? '')
    .filter(
      (mount) => volumes.some(({ number }) => number === mount.number) || isOurs(mount.source),
    )
    .map(({ point }) => point);
  if (points.length > 0) {
    return busy(`mounted on ${points.join(', ')}`, 'Unmount it first, with `umount`.');
  }
  const swap = parseSwaps(attribute(proc, 'swaps') ?? '').find(isOurs);
  if (swap) return busy(`in use as swap (${swap})`, `Run \`swapoff ${swap}\` first.`);
  const holder = volumes.find(({ folder }) => folder.includes('/holders/'));
  if (holder) {
    return busy(`part of ${holder.path}`, 'Stop that array or mapping first; `lsblk` shows it.');
  }
  return undefined;
}

function unescapePath(text: string): string {
  return text.replace(/\\([0-7]{3})/g, (_, octal: string) =>
    String.fromCharCode(Number.parseInt(octal, 8)),
  );
}

function real(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return path;
  }
}
