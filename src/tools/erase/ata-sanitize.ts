// ATA's SANITIZE: the disk erases itself in the background, and carries on through a loss of power.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Device } from '../../driver/device.js';
import { type AtaSanitizeStatus, decodeSanitizeStatus } from '../../protocol/ata/sanitize.js';
import {
  ataBlockErase16,
  ataCryptoScramble16,
  ataOverwrite16,
  ataSanitizeClearFailure16,
  ataSanitizeStatus16,
} from '../../protocol/commands/ata-erase.js';
import type { Command } from '../../protocol/define.js';
import { CheckConditionError, hasSense, ScsiError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import type { AtaLink } from '../ata/link.js';
import { currentSecurity, lockedObstacle, THAW } from './ata-security.js';
import type { EraseMethod, RunOptions } from './method.js';

const forms = [
  { name: 'ata-sanitize-crypto', feature: 'cryptoScramble', build: ataCryptoScramble16 },
  { name: 'ata-sanitize-block', feature: 'blockErase', build: ataBlockErase16 },
  { name: 'ata-sanitize-overwrite', feature: 'overwrite', build: ataOverwrite16 },
] as const;

const obstacles: Partial<Record<AtaSanitizeStatus['state'], string>> = {
  running: 'a sanitize is running already',
  frozen: `its sanitize commands are frozen. ${THAW}`,
  refused: 'it refuses to say how a sanitize stands',
};

export async function sanitizeMethods(device: Device, link: AtaLink): Promise<EraseMethod[]> {
  const offered = forms.filter(({ feature }) => link.identity.sanitize[feature]);
  if (offered.length === 0) return [];
  const obstacle = await obstacleTo(device, link);
  return offered.map(({ name, build }) => ({
    name,
    obstacle,
    reachesSpares: true,
    ...(build === ataOverwrite16 && { fill: 0 }),
    commands: [build()],
    run: (options) => sanitize(device, link, build(), options),
  }));
}

async function obstacleTo(device: Device, link: AtaLink): Promise<string | undefined> {
  if (link.form === 12) return 'its bridge lacks the 16-byte pass-through that a sanitize needs';
  if ((await currentSecurity(device, link)).locked) return lockedObstacle(device);
  const status = await sanitizeStatus(link);
  if (!status) return 'its bridge returns no ATA registers, so a sanitize could not be followed';
  return obstacles[status.state];
}

/** Undefined if the disk has no sanitize, or its answer does not come through the bridge. */
export async function sanitizeStatus(link: AtaLink): Promise<AtaSanitizeStatus | undefined> {
  if (!link.identity.sanitize.supported || link.form === 12) return undefined;
  try {
    const { registers } = await link.send(ataSanitizeStatus16());
    return registers && decodeSanitizeStatus(registers);
  } catch (error) {
    const sense = error instanceof CheckConditionError ? error.sense : null;
    if (sense?.ataStatus) return decodeSanitizeStatus(sense.ataStatus);
    if (hasSense(error, SenseKey.illegalRequest) || hasSense(error, SenseKey.abortedCommand))
      return undefined;
    throw error;
  }
}

async function sanitize(
  { name }: Device,
  link: AtaLink,
  command: Command<unknown>,
  { signal, onProgress, pollMs = 250 }: RunOptions,
): Promise<void> {
  signal?.throwIfAborted();
  await link.send(command);
  let status = await sanitizeStatus(link);
  while (status?.state === 'running') {
    onProgress?.(status.progress);
    await sleep(pollMs);
    signal?.throwIfAborted();
    status = await sanitizeStatus(link);
  }
  if (status?.state === 'succeeded' || status?.state === 'ended') return;
  if (status?.state === 'failed') {
    throw new ScsiError('EIO', `the sanitize of ${name} failed, so its data may still be there`, {
      hint: `It refuses reads and writes until \`scsi erase ${name} --exit-failure\`.`,
    });
  }
  throw new ScsiError('EIO', `${name} took the sanitize command, but does not say that it ran`, {
    hint: `Its data may still be there. Look again with \`scsi erase ${name} --status\`.`,
  });
}

export async function clearSanitizeFailure({ name }: Device, link: AtaLink): Promise<void> {
  let cause: unknown;
  await link.send(ataSanitizeClearFailure16()).catch((error: unknown) => {
    if (!(error instanceof CheckConditionError)) throw error;
    cause = error;
  });
  const status = await sanitizeStatus(link);
  if (status && status.state !== 'failed') return;
  throw new ScsiError('EIO', `${name} will not leave its failed sanitize`, {
    hint: 'One that was started without the FAILURE MODE bit ends only with a sanitize that succeeds.',
    cause,
  });
}
