// What `erase` asks of a unit that may be an ATA disk.
import type { Device } from '../../driver/device.js';
import { ataSanitizeClearFailure16 } from '../../protocol/commands/ata-erase.js';
import type { Command } from '../../protocol/define.js';
import { ataLink, isAtaLink } from '../ata/link.js';
import { clearSanitizeFailure, sanitizeMethods, sanitizeStatus } from './ata-sanitize.js';
import {
  currentSecurity,
  removalCommands,
  removePassword,
  securityMethods,
} from './ata-security.js';
import type { EraseActivity, EraseMethod } from './method.js';

/** Strongest first, and none if no ATA disk can be reached. It sends only queries. */
export async function ataMethods(device: Device): Promise<EraseMethod[]> {
  const link = await ataLink(device);
  if (!isAtaLink(link)) return [];
  const sanitizes = await sanitizeMethods(device, link);
  return [...sanitizes, ...(await securityMethods(device, link))];
}

/** Undefined if no ATA disk can be reached. It sends only queries. */
export async function ataActivity(device: Device): Promise<EraseActivity | undefined> {
  const link = await ataLink(device);
  if (!isAtaLink(link)) return undefined;
  const { state, progress } = (await sanitizeStatus(link)) ?? {};
  if (state === 'running') return { state, progress };
  if (state === 'failed') return { state };
  return { state: (await currentSecurity(device, link)).enabled ? 'locked' : 'idle' };
}

/** Leaves a failed sanitize, or else removes the password of a security erase. It needs command mode. */
export async function ataExitFailure(
  device: Device,
  confirm?: (commands: Command[]) => void | Promise<void>,
): Promise<void> {
  const link = await ataLink(device);
  if (!isAtaLink(link)) return;
  const failed = (await sanitizeStatus(link))?.state === 'failed';
  if (failed) {
    await confirm?.([ataSanitizeClearFailure16()]);
    return clearSanitizeFailure(device, link);
  }
  await confirm?.(removalCommands(await currentSecurity(device, link)));
  await removePassword(device, link);
}
