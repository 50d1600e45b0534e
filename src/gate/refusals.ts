import { getSystemErrorName } from 'node:util';
import { openElsewhere } from '../linux/locks.js';
import { inUse } from '../linux/nodes.js';
import { refusal } from '../linux/outcome.js';
import type { SysfsUnit } from '../linux/sysfs.js';
import { systemUse } from '../linux/uses.js';
import { ScsiError } from '../protocol/errors.js';
import { MissingGrantError } from '../protocol/missing-grant.js';
import type { GateReply } from './frames.js';
import { gatePath, policyPath } from './paths.js';

/** The error for any result but 'done'. `subject` is what was asked for, such as a command. */
export function gateError(
  { result, value }: GateReply,
  unit: SysfsUnit,
  subject: string,
): ScsiError {
  const { path } = unit;
  const denied = (message: string, hint: string): ScsiError =>
    new ScsiError('EPERM', message, { hint });
  switch (result) {
    case 'no rule':
    case 'denied':
      return new MissingGrantError(
        `you have no grant for ${subject} on ${path}`,
        (install) => `Ask root to run \`${install}\`.`,
      );
    case 'claimed':
      return useOf(unit) ?? openElsewhere(path);
    case 'open elsewhere':
      return openElsewhere(path);
    case 'in use':
      return inUse(path);
    case 'bad policy':
      return denied(
        `the gate refuses ${policyPath}: line ${value} is malformed`,
        'Ask root to mend that line. Until then no grant holds.',
      );
    case 'unsafe policy':
      return denied(
        `the gate refuses ${policyPath}: it, or a folder above it, is a symlink or can be written by others than root`,
        `Ask root to mend the owners and modes that \`namei -l ${policyPath}\` shows.`,
      );
    case 'not root':
      return denied(
        `${gatePath} did not start as root`,
        'It must be setuid root, on a mount without nosuid, and run without no_new_privs (which sandboxes set).',
      );
    case 'failed':
      return failure(unit, getSystemErrorName(-value));
    default:
      return new ScsiError('EINVAL', `the gate did not understand ${subject} on ${path}`, {
        hint: 'Ask root to run `scsi install` again with this version of scsi-toolkit.',
      });
  }
}

export function useOf({ path, block }: SysfsUnit): ScsiError | undefined {
  return block && systemUse(path, block);
}

function failure({ path }: SysfsUnit, code: string): ScsiError {
  if (code === 'EROFS') return new ScsiError(code, `${path} is set read-only`);
  if (code === 'ENOENT') {
    return new ScsiError(code, `a node of ${path} is missing from /dev, so nothing was sent`, {
      hint: "In a container, pass in the unit's block node, and that of any other path to it.",
    });
  }
  return refusal(path, code);
}

/** What to run when the gate could not bring the kernel up to date. `why` is mostly an errno. */
export function staleNotice({ path, folder, block }: SysfsUnit, why: string): string | undefined {
  // A unit that is gone or empty leaves the kernel nothing to learn.
  if (!block || ['ENXIO', 'ENODEV', 'ENOMEDIUM'].includes(why)) return undefined;
  if (why === 'EINPROGRESS') {
    return `${path} is still formatting. Run \`scsi format ${path} --status\`, so that the kernel learns the result.`;
  }
  const mend = `\`echo 1 >${folder}/rescan; blockdev --flushbufs --rereadpt ${block.path}\``;
  return why === 'old gate'
    ? `The installed gate is too old to bring the kernel's view of ${block.path} up to date. Ask root to run ${mend}, and \`scsi install\` again.`
    : `The kernel's view of ${block.path} may be out of date (${why}). Ask root to run ${mend}.`;
}
