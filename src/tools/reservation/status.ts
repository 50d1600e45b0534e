import type { Device } from '../../driver/device.js';
import {
  persistentReadFullStatus,
  persistentReadKeys,
  persistentReadReservation,
  persistentReportCapabilities,
} from '../../protocol/commands/reservations.js';
import { MalformedError, ScsiError, StatusError } from '../../protocol/errors.js';
import { Status } from '../../protocol/status.js';
import { ifSupported } from '../shared/tolerate.js';
import { keyText, typeName } from './names.js';

const MAX_REPLY_BYTES = 0xfff8;
const MAX_READINGS = 4;

export interface ReservationStatus {
  /** Goes up with each change to the registrations. */
  generation: number;
  /** `0x` and 16 hex digits each. A key comes once for each path that registered it. */
  keys: string[];
  /** The key is zero when all registrants hold it. */
  reservation: { key: string; type: string } | null;
  /** Whether all this outlasts a loss of power. Absent if the unit does not say. */
  persistsThroughPowerLoss?: boolean | undefined;
  /** Who registered each key. Absent if the unit does not say. */
  registrants?:
    | { key: string; holder: boolean; initiator?: string; transportId?: string }[]
    | undefined;
}

export function isConflict(error: unknown): error is StatusError {
  return error instanceof StatusError && error.status === Status.reservationConflict;
}

/** The keys and the persistent reservation of a unit, as they were at one moment. */
export async function reservationStatus(device: Device): Promise<ReservationStatus> {
  try {
    for (let readings = 0; readings < MAX_READINGS; readings++) {
      const status = await readOnce(device);
      if (status) return status;
    }
  } catch (error) {
    if (isConflict(error)) {
      error.hint =
        'A host holds the older kind of reservation, RESERVE(6) or (10). It ends when that host releases it, or the unit is reset.';
    }
    throw error;
  }
  throw new ScsiError('EAGAIN', `the registrations of ${device.name} keep changing`, {
    hint: 'Try again in a moment.',
  });
}

/** Undefined if another host changed the registrations meanwhile. */
async function readOnce(device: Device): Promise<ReservationStatus | undefined> {
  const allocationLength = Math.min(MAX_REPLY_BYTES, device.maxTransfer);
  const { generation, count, keys } = await device.send(persistentReadKeys({ allocationLength }));
  const held = await device.send(persistentReadReservation({ allocationLength }));
  const { key, type } = held.reservation ?? {};
  const known = key !== undefined && type !== undefined;
  if (generation === undefined || count !== keys.length || (held.reservation !== null && !known)) {
    throw new MalformedError(`${device.name} gave only part of its keys or its reservation`, {
      hint: 'Add --trace to see what it sent.',
    });
  }
  const full = await ifSupported(device.send(persistentReadFullStatus({ allocationLength })));
  const capabilities = await ifSupported(
    device.send(persistentReportCapabilities({ allocationLength })),
  );
  if (held.generation !== generation || (full?.generation ?? generation) !== generation) return;
  return {
    generation,
    keys: keys.map(keyText),
    reservation: known ? { key: keyText(key), type: typeName(type) } : null,
    persistsThroughPowerLoss: capabilities?.persistsThroughPowerLoss,
    registrants: full?.registrants.map(({ key = 0n, holder = false, initiator, transportId }) => ({
      key: keyText(key),
      holder,
      initiator,
      transportId,
    })),
  };
}
