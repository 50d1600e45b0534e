// Whether a disk is asleep, found out by means that leave it so.

import type { Device } from '../../driver/device.js';
import { attribute } from '../../linux/sysfs.js';
import { ataCheckPowerMode16 } from '../../protocol/commands/ata.js';
import { requestSense, testUnitReady } from '../../protocol/commands/primary.js';
import { CheckConditionError, hasSense, TransportError } from '../../protocol/errors.js';
import { type Sense, SenseKey } from '../../protocol/sense.js';
import { NOT_READY } from '../../protocol/sense-key.js';
import { objectionToAta } from '../ata/bridge.js';
import { ataForms, sendAta } from '../ata/link.js';
import { kernelFolder } from '../inquiry/serial.js';
import { ifAvailable, isWithheld } from '../shared/tolerate.js';

/** `unknown` is an ATA disk whose bridge, or the caller's grant, does not let it say. */
export type PowerState = 'awake' | 'asleep' | 'unknown';

/** CHECK POWER MODE's counts for standby, standby_y and the NV cache mode with the spindle stopped. */
const ATA_ASLEEP = [0x00, 0x01, 0x40];
const LOW_POWER = 0x5e;
/** Its qualifiers for standby and standby_y, by timer or by command, and for a change to standby. */
const SCSI_ASLEEP = [0x02, 0x04, 0x09, 0x0a, 0x43];
/** Its qualifiers for a unit that waits for START STOP UNIT, or for leave to spin up. */
const STOPPED = [0x02, 0x11];

/**
 * Ask this first: on some disks even IDENTIFY DEVICE starts the spindle. REQUEST SENSE clears the
 * sense that it fetches, so `onSense` is given it.
 */
export async function powerState(
  device: Device,
  onSense?: (sense: Sense) => void,
): Promise<PowerState> {
  const ata = await ataPowerState(device);
  if (ata === 'awake' || ata === 'asleep') return ata;
  // A bridge may report standby in SCSI's terms, but its silence proves nothing.
  return (await scsiPowerState(device, onSense)) === 'asleep' ? 'asleep' : (ata ?? 'awake');
}

/** Linux resumes a unit that it has suspended as soon as it is opened, so ask this before `open`. */
export function isSuspended(name: string): boolean {
  const folder = kernelFolder(name);
  return folder !== undefined && attribute(folder, 'power/runtime_status') === 'suspended';
}

/** By CHECK POWER MODE alone. Undefined for a unit that is not taken for an ATA disk. */
export async function ataPowerState(device: Device): Promise<PowerState | undefined> {
  if (await objectionToAta(device)) return undefined;
  for (const form of ataForms) {
    try {
      const { registers } = await sendAta(device, form, ataCheckPowerMode16());
      if (!registers) break;
      return ATA_ASLEEP.includes(registers.count) ? 'asleep' : 'awake';
    } catch (error) {
      if (hasSense(error, SenseKey.illegalRequest)) continue;
      if (
        isWithheld(error) ||
        error instanceof CheckConditionError ||
        error instanceof TransportError
      )
        break;
      throw error;
    }
  }
  return 'unknown';
}

async function scsiPowerState(
  device: Device,
  onSense?: (sense: Sense) => void,
): Promise<PowerState> {
  const refusal = (error: unknown): CheckConditionError['sense'] => {
    if (error instanceof CheckConditionError) return error.sense;
    throw error;
  };
  const sense = await ifAvailable(device.send(requestSense())).catch(refusal);
  if (sense) onSense?.(sense);
  if (sense?.asc === LOW_POWER && SCSI_ASLEEP.includes(sense.ascq ?? 0)) return 'asleep';
  const unready = await device.send(testUnitReady()).then(() => null, refusal);
  return unready?.asc === NOT_READY && STOPPED.includes(unready.ascq ?? 0) ? 'asleep' : 'awake';
}
