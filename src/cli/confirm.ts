import type { Device } from '../driver/device.js';
import { isIscsiUrl } from '../iscsi/url.js';
import { UsageError } from '../protocol/errors.js';
import { byteSize, printable } from './text.js';

/** A unit with its drive's names, which behind a bridge are not those of INQUIRY. */
interface Victim {
  device: Device;
  vendor?: string | undefined;
  product?: string | undefined;
}

/** Lets a destructive act go on only with `--yes`, or a "yes" typed at a terminal. */
export async function confirmDestruction(
  devices: Device | readonly Victim[],
  act: string,
  yes: boolean | undefined,
): Promise<void> {
  if (yes) return;
  const units = 'inquiry' in devices ? [{ ...devices.inquiry, device: devices }] : devices;
  const victims = units.map(({ device: { name, capacity }, vendor, product }) => {
    const identity = [vendor, product, capacity && byteSize(capacity.bytes)];
    return `${name} (${identity.filter(Boolean).join(' ')})`;
  });
  const unseen = units.some(({ device }) => isIscsiUrl(device.name))
    ? '; scsi cannot see who has a remote LUN mounted'
    : '';
  await confirm(`${act} is destructive: it can destroy data on ${victims.join(', ')}${unseen}`);
}

/** The same for an act that destroys nothing, but changes which hosts can use a shared unit. */
export async function confirmAccessChange(
  { name }: Device,
  act: string,
  yes: boolean | undefined,
): Promise<void> {
  if (!yes) await confirm(`${act}. That affects the other hosts that use ${name}`);
}

async function confirm(warning: string): Promise<void> {
  if (!process.stdin.isTTY || !process.stderr.isTTY) {
    throw new UsageError(warning, { hint: 'Nothing was sent. Add --yes to go ahead.' });
  }
  const { createInterface } = await import('node:readline');
  const lines = createInterface({ input: process.stdin, terminal: false });
  process.stderr.write(`${printable(warning)}.\nType yes to go ahead: `);
  const { value: answer } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  if (answer?.trim().toLowerCase() !== 'yes')
    throw new UsageError('not confirmed, so nothing was sent');
}
