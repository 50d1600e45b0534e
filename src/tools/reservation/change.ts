// Each change needs root but no lock, since fencing happens on disks in use. Each is read back.
import type { Device } from '../../driver/device.js';
import * as commands from '../../protocol/commands/reservations.js';
import type { Command } from '../../protocol/define.js';
import { ScsiError } from '../../protocol/errors.js';
import { reservationKeys } from '../../protocol/reservation.js';
import {
  keyText,
  keyValue,
  ownKey,
  type ReservationKey,
  type ReservationTypeName,
  typeCode,
} from './names.js';
import { isConflict, type ReservationStatus, reservationStatus } from './status.js';

export interface ReservationKeyOptions {
  /** The key of this host's path to the unit. */
  key: ReservationKey;
}

export interface RegisterOptions extends ReservationKeyOptions {
  /** Replace any other key that this path has registered. */
  replace?: boolean | undefined;
  /** Register through every port of the target. */
  allTargetPorts?: boolean | undefined;
  /** Whether all hosts' keys and the reservation outlast a loss of power. Left out, as it was. */
  persist?: boolean | undefined;
}

export interface ReserveOptions extends ReservationKeyOptions {
  type: ReservationTypeName;
}

export interface FenceOptions extends ReservationKeyOptions {
  /** Called before the change. Reject to change nothing. */
  confirm?: ((plan: { commands: Command[] }) => void | Promise<void>) | undefined;
}

export interface PreemptOptions extends FenceOptions {
  /** The key to remove. Under an all-registrants reservation, 0 removes all others. */
  victim: ReservationKey;
  /** Of the reservation, if it is taken over. Left out, as it was. */
  type?: ReservationTypeName | undefined;
  /** Also abort the victim's commands in flight. */
  abort?: boolean | undefined;
}

const ALL_REGISTRANTS = keyText(0n);

export async function registerKey(
  device: Device,
  { key: given, replace, allTargetPorts, persist }: RegisterOptions,
): Promise<ReservationStatus> {
  const key = ownKey(given);
  const before = await reservationStatus(device);
  // The last registration decides this for every host.
  const persistThroughPowerLoss = persist ?? before.persistsThroughPowerLoss;
  const builder = replace ? commands.persistentRegisterAndIgnore : commands.persistentRegister;
  const registerOver = (old: bigint): Promise<void> =>
    send(
      device,
      builder(
        {},
        reservationKeys({
          key: old,
          serviceActionKey: key,
          allTargetPorts,
          persistThroughPowerLoss,
        }),
      ),
      'This path has registered another key. Add --replace to change it.',
    );
  await registerOver(0n).catch((error: unknown) => {
    // A conflict is harmless if this path already has the key.
    if (isConflict(error) && before.keys.includes(keyText(key))) return registerOver(key);
    throw error;
  });
  return readBack(device, ({ keys, persistsThroughPowerLoss: persists = persist }) => {
    if (!keys.includes(keyText(key))) return `${keyText(key)} is not registered`;
    if (persist === undefined || persists === persist) return undefined;
    return `its keys ${persists ? 'still' : 'do not'} outlast a loss of power`;
  });
}

/** With no key, removes whichever this path has. A reservation goes with its last holder. */
export async function unregisterKey(
  device: Device,
  options: Partial<ReservationKeyOptions> = {},
): Promise<ReservationStatus> {
  const key = options.key === undefined ? undefined : ownKey(options.key);
  const before = await reservationStatus(device);
  const persistThroughPowerLoss = before.persistsThroughPowerLoss;
  const data = reservationKeys({ key, persistThroughPowerLoss });
  if (key === undefined) {
    await send(device, commands.persistentRegisterAndIgnore({}, data));
    // No query says which key is ours, but REGISTER with zeros conflicts only if we have one.
    await send(device, commands.persistentRegister({}, data), 'This path is still registered.');
    return reservationStatus(device);
  }
  await send(device, commands.persistentRegister({}, data), notOurs(key));
  const uses = ({ keys }: ReservationStatus): number =>
    keys.filter((each) => each === keyText(key)).length;
  return readBack(device, (after) =>
    uses(after) < uses(before) ? undefined : `${keyText(key)} is still registered`,
  );
}

export async function takeReservation(
  device: Device,
  { key: given, type }: ReserveOptions,
): Promise<ReservationStatus> {
  const key = ownKey(given);
  const command = commands.persistentReserve({ type: typeCode(type) }, reservationKeys({ key }));
  const { reservation } = await reservationStatus(device);
  const inTheWay =
    reservation && `It is reserved already, as ${reservation.type}, by ${holderText(reservation)}.`;
  await send(device, command, inTheWay ?? notOurs(key));
  return readBack(device, (after) => unlessHeld(after, key, type));
}

/** Ends the reservation and keeps the keys. Left out, the type is that of the reservation. */
export async function releaseReservation(
  device: Device,
  { key: given, type }: ReservationKeyOptions & Partial<ReserveOptions>,
): Promise<ReservationStatus> {
  const key = ownKey(given);
  const fields = { type: typeCode(type ?? presentType(await reservationStatus(device))) };
  await send(device, commands.persistentRelease(fields, reservationKeys({ key })), notOurs(key));
  // A unit answers GOOD to a registrant that is not the holder, and releases nothing.
  return readBack(device, ({ reservation }) =>
    reservation
      ? `it is still reserved by ${holderText(reservation)}, and only the path that holds a reservation can release it`
      : undefined,
  );
}

/** Removes another host's key, and takes over the reservation if that key held it. */
export async function preemptKey(
  device: Device,
  options: PreemptOptions,
): Promise<ReservationStatus> {
  const key = ownKey(options.key);
  const serviceActionKey = keyValue(options.victim);
  const victim = keyText(serviceActionKey);
  const before = await reservationStatus(device);
  const type = options.type ?? presentType(before);
  const takesOver = before.reservation?.key === victim;
  const builder = options.abort ? commands.persistentPreemptAndAbort : commands.persistentPreempt;
  const command = builder({ type: typeCode(type) }, reservationKeys({ key, serviceActionKey }));
  await options.confirm?.({ commands: [command] });
  await send(
    device,
    command,
    takesOver || before.keys.includes(victim) ? notOurs(key) : `Nobody has registered ${victim}.`,
  );
  return readBack(device, (after) => {
    const survivor = after.keys.find(
      (each) => each !== keyText(key) && (each === victim || victim === ALL_REGISTRANTS),
    );
    if (survivor) return `${survivor} is still registered`;
    return takesOver ? unlessHeld(after, key, type) : undefined;
  });
}

/** Removes every host's key, and the reservation. */
export async function clearReservations(
  device: Device,
  options: FenceOptions,
): Promise<ReservationStatus> {
  const key = ownKey(options.key);
  const command = commands.persistentClear({}, reservationKeys({ key }));
  await options.confirm?.({ commands: [command] });
  await send(device, command, notOurs(key));
  return readBack(device, ({ keys, reservation }) => {
    if (keys.length > 0) return `${keys[0]} is still registered`;
    return reservation ? 'it is still reserved' : undefined;
  });
}

export function holderText({ key }: { key: string }): string {
  return key === ALL_REGISTRANTS ? 'all registrants' : key;
}

/** With no reservation the type has no effect, but targets still want a valid one. */
function presentType({ reservation }: ReservationStatus): string {
  return reservation?.type ?? 'write-exclusive';
}

function notOurs(key: bigint): string {
  return `This path has not registered ${keyText(key)}, or was preempted.`;
}

function unlessHeld(
  { reservation }: ReservationStatus,
  key: bigint,
  type: string,
): string | undefined {
  const held =
    reservation?.type === type && [keyText(key), ALL_REGISTRANTS].includes(reservation.key);
  return held ? undefined : `${keyText(key)} does not hold it as ${type}`;
}

async function send(device: Device, command: Command, whyConflict?: string): Promise<void> {
  try {
    await device.send(command, { unlocked: true });
  } catch (error) {
    if (whyConflict && isConflict(error)) error.hint = `${whyConflict} ${statusHint(device)}`;
    throw error;
  }
}

/** `fault` says what is not as it should be, if anything. */
async function readBack(
  device: Device,
  fault: (status: ReservationStatus) => string | undefined,
): Promise<ReservationStatus> {
  const status = await reservationStatus(device);
  const found = fault(status);
  if (found === undefined) return status;
  throw new ScsiError('EIO', `${device.name} accepted the command, but ${found}`, {
    hint: statusHint(device),
  });
}

function statusHint({ name }: Device): string {
  return `\`scsi reservation status ${name}\` shows the keys and the holder.`;
}
