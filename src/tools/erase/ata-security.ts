// ATA security erase. It needs a password, which the disk drops only when the erase has finished.
import type { Device } from '../../driver/device.js';
import { ATA_SECTOR, type AtaIdentity, type AtaSecurity } from '../../protocol/ata/identify.js';
import { ataIdentifyDevice16 } from '../../protocol/commands/ata.js';
import {
  ataSecurityDisablePassword16,
  ataSecurityErasePrepare16,
  ataSecurityEraseUnit16,
  ataSecuritySetPassword16,
  ataSecurityUnlock16,
} from '../../protocol/commands/ata-erase.js';
import type { Command } from '../../protocol/define.js';
import { CheckConditionError, errorMessage, hasSense, ScsiError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { isBehindBridge } from '../ata/bridge.js';
import type { AtaLink } from '../ata/link.js';
import type { EraseMethod, RunOptions } from './method.js';

/** Always the same, so that a disk left locked can be opened with no record of the run. Never change it. */
export const ERASE_PASSWORD = 'scsi-erase';
export const THAW =
  'The firmware of many computers does that at boot. Suspend and resume the computer, or unplug the ' +
  "disk's power and plug it in again while the computer runs";

const ENHANCED = 0x02;
const MINUTE_MS = 60_000;
const SLOWEST_BYTES_A_MINUTE = 30e6 * 60;
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** For the user password, at the level at which the master password can also unlock the disk. */
function passwordSector(flags = 0): Uint8Array {
  const sector = Buffer.alloc(ATA_SECTOR);
  sector[0] = flags;
  sector.write(ERASE_PASSWORD, 2, 'latin1');
  return sector;
}

const wayBack = ({ name }: Device): string =>
  `\`scsi erase ${name} --exit-failure\` removes the password, as does ` +
  `\`hdparm --security-disable ${ERASE_PASSWORD}\``;

export const lockedObstacle = (device: Device): string =>
  `it is locked with an ATA password. If an erase was cut short, ${wayBack(device)}`;

/**
 * Twice the disk's estimate, or the time to write it at 30 MB/s if that is longer, and half an hour
 * more. The second covers an estimate that is missing, or that is only the most its field can hold.
 */
export function eraseTimeoutMs(identity: AtaIdentity, enhanced: boolean): number {
  const { security, blocks, blockSize } = identity;
  const stated = enhanced ? security.enhancedEraseMinutes : security.eraseMinutes;
  const bySize = Math.ceil((Number(blocks) * blockSize) / SLOWEST_BYTES_A_MINUTE);
  const minutes = Math.max(stated === undefined ? 12 * 60 : 2 * stated, bySize) + 30;
  return Math.min(minutes * MINUTE_MS, MAX_TIMEOUT_MS);
}

/** Asks the disk again, since `link.identity` dates from when the link was found. */
export async function currentSecurity({ name }: Device, link: AtaLink): Promise<AtaSecurity> {
  if (!link.identity.security.supported) return link.identity.security;
  const { data } = await link.send(ataIdentifyDevice16());
  if (!data) throw new ScsiError('EIO', `${name} no longer answers ATA IDENTIFY DEVICE with data`);
  return data.security;
}

function obstacleTo(device: Device, security: AtaSecurity): string | undefined {
  if (security.locked) return lockedObstacle(device);
  if (security.frozen) return `its security is frozen. ${THAW}`;
  if (security.countExpired) return 'too many wrong passwords were tried. Switch it off and on';
  if (security.enabled)
    return `it has an ATA password already. If an erase was cut short, ${wayBack(device)}`;
  return undefined;
}

export async function securityMethods(device: Device, link: AtaLink): Promise<EraseMethod[]> {
  const security = await currentSecurity(device, link);
  if (!security.supported) return [];
  const onlyIfNamed = isBehindBridge(device)
    ? 'a USB bridge may reset the disk during the erase, and leave it locked'
    : undefined;
  return (security.enhancedErase ? [true, false] : [false]).map((enhanced) => ({
    name: enhanced ? 'ata-security-enhanced' : 'ata-security',
    obstacle: obstacleTo(device, security),
    onlyIfNamed,
    reachesSpares: enhanced,
    commands: Object.values(steps(enhanced)),
    run: (options) => securityErase(device, link, enhanced, options),
  }));
}

function steps(enhanced: boolean): Record<'setPassword' | 'prepare' | 'erase', Command<unknown>> {
  return {
    setPassword: ataSecuritySetPassword16({}, passwordSector()),
    prepare: ataSecurityErasePrepare16(),
    erase: ataSecurityEraseUnit16({}, passwordSector(enhanced ? ENHANCED : 0)),
  };
}

/** Once the password is set the signal is ignored: to stop then would only leave the disk locked. */
async function securityErase(
  device: Device,
  link: AtaLink,
  enhanced: boolean,
  { signal, onNotice, onProgress }: RunOptions,
): Promise<void> {
  const { name } = device;
  const { setPassword, prepare, erase } = steps(enhanced);
  const timeoutMs = eraseTimeoutMs(link.identity, enhanced);
  signal?.throwIfAborted();
  onNotice?.(
    `Setting the ATA password "${ERASE_PASSWORD}" on ${name}. The erase shows no progress, cannot be ` +
      `stopped, and is given ${Math.round(timeoutMs / MINUTE_MS)} minutes. If it is cut short, the ` +
      `disk stays locked: ${wayBack(device)}.`,
  );
  try {
    await link.send(setPassword);
    if (!(await currentSecurity(device, link)).enabled)
      throw new ScsiError('EIO', `${name} took a password, but says that it has none`);
    onProgress?.(undefined);
    await link.send(prepare);
    await link.send(erase, { timeoutMs });
    if ((await currentSecurity(device, link)).enabled)
      throw new ScsiError('EIO', `${name} reported a security erase, but still has its password`);
  } catch (error) {
    throw await withWayBack(device, link, error);
  }
}

/**
 * Tries to remove the password after a failed erase, but only if the disk itself reported the
 * error. After any other error it may still be erasing, and must be sent nothing.
 */
async function withWayBack(device: Device, link: AtaLink, error: unknown): Promise<ScsiError> {
  const refused = error instanceof CheckConditionError && error.sense?.ataStatus !== undefined;
  const removed =
    refused &&
    (await removePassword(device, link).then(
      () => true,
      () => false,
    ));
  const hint = removed
    ? 'The disk is not erased, and has no password now. Choose another --method.'
    : `The disk may have the password "${ERASE_PASSWORD}", and may still be erasing. Leave it powered until it is quiet; then ${wayBack(device)}.`;
  if (error instanceof ScsiError) return Object.assign(error, { hint });
  return new ScsiError('EIO', errorMessage(error), { hint, cause: error });
}

export function removalCommands({ enabled, locked }: AtaSecurity): Command<unknown>[] {
  const builders = [locked && ataSecurityUnlock16, enabled && ataSecurityDisablePassword16];
  return builders.flatMap((build) => (build ? [build({}, passwordSector())] : []));
}

/** Unlocks the disk and removes the password, if it has one. It tries only that of an erase. */
export async function removePassword(device: Device, link: AtaLink): Promise<void> {
  const { name } = device;
  const security = await currentSecurity(device, link);
  const { enabled, frozen, countExpired } = security;
  if (!enabled) return;
  const stuck = (why: string, hint: string, cause?: unknown): ScsiError =>
    new ScsiError('EIO', `cannot remove the ATA password of ${name}: ${why}`, { hint, cause });
  if (frozen) throw stuck('its security is frozen', `${THAW}.`);
  if (countExpired) throw stuck('too many wrong passwords were tried', 'Switch it off and on.');
  try {
    for (const command of removalCommands(security)) await link.send(command);
  } catch (error) {
    if (!hasSense(error, SenseKey.abortedCommand)) throw error;
    const hint = 'If another program set it, use `hdparm --security-disable PASSWORD`.';
    throw stuck(`it refuses "${ERASE_PASSWORD}"`, hint, error);
  }
  if ((await currentSecurity(device, link)).enabled)
    throw stuck('it took the command, and kept the password', 'Connect it to a SATA port.');
}
