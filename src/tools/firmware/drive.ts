// What a drive is, before and after its firmware changes.
import { setTimeout as sleep } from 'node:timers/promises';
import { isTransient } from '../../driver/channel.js';
import type { Device } from '../../driver/device.js';
import { isOnUsb } from '../../linux/sysfs.js';
import { ataIdentifyDevice16 } from '../../protocol/commands/ata.js';
import { inquiry, testUnitReady } from '../../protocol/commands/primary.js';
import { CheckConditionError, hasSense } from '../../protocol/errors.js';
import { isFault, needsFormat } from '../../protocol/exceptions.js';
import { SenseKey } from '../../protocol/sense.js';
import { ataLink, isAtaLink } from '../ata/link.js';
import { kernelFolder } from '../inquiry/serial.js';

const BECOMING_READY = [0x04, 0x01] as const;
const NEEDS_MICROCODE = [0x04, 0x1f] as const;
const RESTART_LIMIT_MS = 120_000;
const POLL_MS = 250;

export interface Drive {
  model: string;
  revision: string;
  behindUsb: boolean;
}

/** INQUIRY has only part of an ATA disk's model and revision, so such a disk is asked itself. */
export async function identifyDrive(device: Device): Promise<Drive> {
  const { vendor, product, revision = '' } = await device.send(inquiry());
  const folder = kernelFolder(device.name);
  const behindUsb = folder !== undefined && isOnUsb(folder);
  const link = await ataLink(device);
  if (!isAtaLink(link))
    return { model: [vendor, product].filter(Boolean).join(' '), revision, behindUsb };
  // Ask again: `link.identity` was cached before the update.
  const { model, firmware } = (await link.send(ataIdentifyDevice16())).data ?? link.identity;
  // Without sysfs, take a vendor other than "ATA" for a USB bridge.
  return { model, revision: firmware, behindUsb: behindUsb || (!folder && vendor !== 'ATA') };
}

/** Waits while the drive restarts, and fails if it comes back broken. */
export async function awaitRestart(device: Device): Promise<void> {
  const deadline = Date.now() + RESTART_LIMIT_MS;
  for (;;) {
    try {
      await device.send(testUnitReady());
      return;
    } catch (error) {
      const starting = isTransient(error) || hasSense(error, SenseKey.notReady, ...BECOMING_READY);
      if (!starting && isHarmless(error)) return;
      if (!starting || Date.now() > deadline) throw error;
    }
    await sleep(POLL_MS);
  }
}

/** A drive that is empty, stopped or unformatted has working firmware. */
export function isHarmless(error: unknown): boolean {
  if (!(error instanceof CheckConditionError) || !error.sense) return false;
  if (needsFormat(error.sense)) return true;
  if (isFault(error.sense) || hasSense(error, SenseKey.notReady, ...NEEDS_MICROCODE)) return false;
  return error.sense.key === SenseKey.notReady;
}
