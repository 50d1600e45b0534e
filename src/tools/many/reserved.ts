// Whether a reservation keeps a destructive job from a unit.
import type { Device } from '../../driver/device.js';
import { isOnUsb } from '../../linux/sysfs.js';
import { testUnitReady } from '../../protocol/commands/primary.js';
import {
  persistentReadKeys,
  persistentReadReservation,
  persistentReserve,
} from '../../protocol/commands/reservations.js';
import { CheckConditionError, MalformedError, StatusError } from '../../protocol/errors.js';
import type { ReservationReport } from '../../protocol/replies/reservations.js';
import { reservationKeys } from '../../protocol/reservation.js';
import { Status } from '../../protocol/status.js';
import { kernelFolder } from '../inquiry/serial.js';
import { isConflict } from '../reservation/status.js';
import { isWithheld } from '../shared/tolerate.js';
import { ifAnswered } from './look.js';

type Reservation = NonNullable<ReservationReport['reservation']>;

/** Refuses a reserved unit, unless this path is shown to hold the reservation. */
export async function refuseReserved(device: Device): Promise<void> {
  const { name } = device;
  const folder = kernelFolder(name);
  // USB has one host, and a bridge may hang on a command that it does not know.
  if (folder && isOnUsb(folder)) return;
  const report = await ifAnswered(device.send(persistentReadReservation())).catch(
    async (error: unknown) => {
      // The older kind, RESERVE, refuses that query even to its holder, and this one only to others.
      if (isConflict(error)) await ifAnswered(device.send(testUnitReady()));
      else if (!(error instanceof MalformedError)) throw error;
      return undefined;
    },
  );
  if (!report?.reservation || (await isOurs(device, report.reservation))) return;
  const refusal = new StatusError(name, Status.reservationConflict, {
    hint:
      `\`scsi reservation status ${name}\` shows who holds it. Use the holder's path, or end the ` +
      'reservation with `scsi reservation release` there, or with `scsi reservation clear`.',
  });
  refusal.message = `${name} is reserved, and this path is not known to hold the reservation`;
  throw refusal;
}

/**
 * No query tells, and Linux's target lets anyone send a flush or an empty write. But to repeat a
 * reservation changes nothing, and succeeds only for its holder.
 */
async function isOurs(device: Device, { key, type, scope }: Reservation): Promise<boolean> {
  if (key === undefined || type === undefined) return false;
  // A reservation that all registrants hold has no key of its own.
  const keys = key ? [key] : (await ifAnswered(device.send(persistentReadKeys())))?.keys;
  for (const each of new Set(keys)) {
    try {
      await device.send(persistentReserve({ type, scope }, reservationKeys({ key: each })));
      return true;
    } catch (error) {
      // Linux's target may answer a path that has no key with CHECK CONDITION.
      const refused = isConflict(error) || error instanceof CheckConditionError;
      if (!refused && !isWithheld(error)) throw error;
    }
  }
  return false;
}
