import type { Device } from '../driver/device.js';
import { isIscsiUrl } from '../iscsi/url.js';
import type { Command } from '../protocol/define.js';
import { UsageError } from '../protocol/errors.js';
import { endDryRun } from './dry-run.js';
import { byteSize, printable } from './text.js';

/** A unit with its drive's names, which behind a bridge are not those of INQUIRY. */
interface Victim {
  device: Device;
  vendor?: string | undefined;
  product?: string | undefined;
}

export interface Consent {
  yes?: boolean | undefined;
  'dry-run'?: boolean | undefined;
}

/**
 * Lets a destructive act go on only with `--yes`, or a "yes" typed at a terminal. With `--dry-run`
 * it ends the verb, which reports the warning and the `commands`.
 */
export async function confirmDestruction(
  devices: Device | readonly Victim[],
  act: string,
  consent: Consent,
  commands?: readonly Command[],
): Promise<void> {
  const warning = destructionWarning(devices, act);
  if (consent['dry-run'])
    endDryRun('name' in devices ? devices.name : undefined, warning, commands);
  if (!consent.yes) await confirm(warning);
}

export function destructionWarning(devices: Device | readonly Victim[], act: string): string {
  const units = 'inquiry' in devices ? [{ ...devices.inquiry, device: devices }] : devices;
  const victims = units.map(({ device: { name, capacity }, vendor, product }) => {
    const identity = [vendor, product, capacity && byteSize(capacity.bytes)];
    return `${name} (${identity.filter(Boolean).join(' ')})`;
  });
  const unseen = units.some(({ device }) => isIscsiUrl(device.name))
    ? '; scsi cannot see who has a remote LUN mounted'
    : '';
  return `${act} is destructive: it can destroy data on ${victims.join(', ')}${unseen}`;
}

/** The same for an act that destroys nothing, but changes which hosts can use a shared unit. */
export async function confirmAccessChange(
  { name }: Device,
  act: string,
  consent: Consent,
  commands: readonly Command[],
): Promise<void> {
  const warning = `${act}. That affects the other hosts that use ${name}`;
  if (consent['dry-run']) endDryRun(name, warning, commands);
  if (!consent.yes) await confirm(warning);
}

async function confirm(warning: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    throw new UsageError(warning, { hint: 'Nothing was changed. Add --yes to go ahead.' });
  }
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${printable(warning)}.\nType yes to go ahead: `);
  const { value: answer } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (answer?.trim().toLowerCase() !== 'yes')
    throw new UsageError('not confirmed, so nothing was changed');
}
