import type { Device } from '../../driver/device.js';
import { type OpenOptions, open, resolveName } from '../../open.js';
import { sendDiagnostic } from '../../protocol/commands/diagnostics.js';
import { hasSense, ScsiError, UsageError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { controlPage, isRequested, type Light } from '../../protocol/ses/control.js';
import { type Element, type Joined, joinPages, type ShelfSlot } from '../../protocol/ses/join.js';
import { generationOf } from '../../protocol/ses/pages.js';
import { addressesOf, askAddresses, holds, isEmulated, pathsTo } from './disks.js';
import { readControllers } from './index.js';
import { isShelf, keepsChanging, pause, readPages, TRIES } from './read.js';
import { slotLabel } from './slot-label.js';

export interface LightOptions {
  /** The fault light instead of the locate light. */
  fault?: boolean | undefined;
  off?: boolean | undefined;
}

/** The slot as the shelf reports it afterwards. */
export interface LitSlot extends Omit<ShelfSlot, 'name'> {
  slotName: string | undefined;
  shelf: string | undefined;
  /** The controller that was told. */
  enclosure: string;
}

const READ_BACKS = 10;
const BY_NUMBER = '`scsi enclosure` shows the slots, and `scsi locate SHELF --slot N` lights one.';

/** Sets a light on the slot of the named disk. A disk that Linux knows is sent nothing. */
export async function locate(
  disk: string,
  options: LightOptions & { openOptions?: ((name: string) => OpenOptions) | undefined } = {},
): Promise<LitSlot> {
  const name = await resolveName(disk);
  const addresses = await diskAddresses(name, options.openOptions?.(name));
  const isIts = (slot: ShelfSlot): boolean => holds(slot, addresses);
  const controllers =
    addresses.length > 0 ? await readControllers({ emulated: isEmulated(name) }) : [];
  const holder = controllers.find((each) => each.ok && each.value.slots.some(isIts));
  if (!holder) {
    // The disk may be in a shelf that could not be read, so report that error first.
    for (const each of controllers) if (!each.ok) throw each.error;
    const why =
      addresses.length > 0
        ? `no shelf lists its SAS address, ${addresses[0]}`
        : 'it has no SAS address';
    throw new ScsiError('ENXIO', `the slot of ${name} is unknown: ${why}`, { hint: BY_NUMBER });
  }
  await using shelf = await open(holder.device, options.openOptions?.(holder.device));
  return { ...(await setLight(shelf, isIts, `that holds ${name}`, options)), device: name };
}

/** The same by the shelf's own number, for a slot that is empty or whose disk is dead. */
export function locateSlot(
  shelf: Device,
  slot: number,
  options: LightOptions = {},
): Promise<LitSlot> {
  return setLight(shelf, (each) => each.slot === slot, `numbered ${slot}`, options);
}

async function diskAddresses(name: string, options: OpenOptions | undefined): Promise<string[]> {
  const paths = isEmulated(name) ? [] : pathsTo(name);
  if (paths[0]?.block) return paths.flatMap(addressesOf);
  if (name.startsWith('replay:'))
    throw new UsageError(`${name} is a recording, and so is in no slot`, { hint: BY_NUMBER });
  await using device = await open(name, options);
  if (isShelf(device))
    throw new UsageError(`${name} is a shelf, and no slot was named`, { hint: BY_NUMBER });
  return paths.length > 0 ? paths.flatMap(addressesOf) : await askAddresses(device);
}

async function setLight(
  device: Device,
  isWanted: (slot: ShelfSlot) => boolean,
  wanted: string,
  { fault, off }: LightOptions,
): Promise<LitSlot> {
  const light: Light = fault ? 'fault' : 'locate';
  const look = async (): Promise<
    Joined & { slot: ShelfSlot; element: Element; generation: number }
  > => {
    const joined = joinPages(await readPages(device));
    const { slots } = joined.shelf;
    const [slot, rival] = slots.filter(isWanted);
    const element = slot && joined.slotElements[slots.indexOf(slot)];
    if (slot && element && !rival)
      return { ...joined, slot, element, generation: generationOf(joined.statusPage) };
    throw new UsageError(`${device.name} has ${rival ? 'more than one' : 'no'} slot ${wanted}`, {
      hint: `\`scsi enclosure ${device.name}\` shows each slot's number and name.`,
    });
  };
  for (let tries = 0; tries < TRIES; tries++) {
    const before = await look();
    const data = controlPage(before.statusPage, before.element, light, !off);
    const command = sendDiagnostic({ pageFormat: true, parameterListLength: data.length });
    try {
      // Setting a light is harmless to other users of the shelf, so it needs no lock.
      await device.send({ ...command, data }, { unlocked: true });
    } catch (error) {
      const refused =
        hasSense(error, SenseKey.illegalRequest) || hasSense(error, SenseKey.unitAttention);
      if (refused && (await look()).generation !== before.generation) continue;
      throw error;
    }
    for (let reads = 1; ; reads++) {
      const { statusPage, element, slot, shelf, generation } = await look();
      if (isRequested(statusPage, element, light) === !off) {
        const { name: slotName, ...rest } = slot;
        return { shelf: shelf.shelf, enclosure: device.name, slotName, ...rest };
      }
      if (generation !== before.generation) break;
      if (reads === READ_BACKS) {
        throw new ScsiError(
          'EIO',
          `${device.name} took the request, but the ${light} light of slot ${slotLabel(slot.slot, slot.name)} is still ${off ? 'on' : 'off'}`,
          {
            hint: 'The slot may have no such light, or a RAID controller may be driving it.',
          },
        );
      }
      await pause();
    }
  }
  throw keepsChanging(device);
}
