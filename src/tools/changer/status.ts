import type { Device } from '../../driver/device.js';
import { initializeElementStatus } from '../../protocol/commands/changer.js';
import { DeviceType, deviceTypeName } from '../../protocol/device-type.js';
import { MalformedError, UsageError } from '../../protocol/errors.js';
import {
  type ElementDescriptor,
  type ElementKind,
  elementRange,
} from '../../protocol/replies/elements.js';
import { additionalSenseText } from '../../protocol/sense.js';
import { inCommandMode } from '../shared/command-mode.js';
import { readAddressPage, readElements } from './elements.js';

export interface ChangerElement {
  kind: ElementKind;
  /** As mtx has it: drives from 0, slots from 1, and mail slots after the storage slots. */
  number: number;
  /** The changer's own. */
  address: number;
  full: boolean;
  volumeTag?: string;
  /** The slot that the cartridge came from, if the changer knows. */
  sourceSlot?: number;
  /** What is wrong with the element, if the changer says that something is. */
  problem?: string;
}

export interface ChangerStatus {
  drives: ChangerElement[];
  /** Storage slots, then mail slots. */
  slots: ChangerElement[];
  pickers: ChangerElement[];
}

/** Exabyte and ATL libraries list slots and drives that are not fitted; mtx gives those no number. */
const NOT_FITTED = 0x83;
const notFitted: Partial<Record<ElementKind, number>> = { storage: 0x02, drive: 0x04 };

/** What is in each drive, slot and picker. */
export async function changerStatus(device: Device): Promise<ChangerStatus> {
  requireChanger(device);
  const page = await readAddressPage(device);
  const read = async (kind: ElementKind): Promise<ElementDescriptor[]> =>
    (await readElements(device, kind, elementRange(page, kind))).filter(
      ({ asc, ascq }) => !(asc === NOT_FITTED && ascq === notFitted[kind]),
    );
  const storage = await read('storage');
  const mail = await read('mail');
  const drives = await read('drive');
  const pickers = await read('picker');
  if (storage.length + mail.length + drives.length === 0) {
    throw new MalformedError(`${device.name} reports no slots and no drives`, {
      hint: `If it has a magazine, put that in, then run \`scsi changer inventory ${device.name}\`.`,
    });
  }

  const firstMail = 1 + (elementRange(page, 'storage')?.count ?? storage.length);
  const slotAt = new Map([
    ...storage.map(({ address }, index) => [address, 1 + index] as const),
    ...mail.map(({ address }, index) => [address, firstMail + index] as const),
  ]);
  const numbered = (
    kind: ElementKind,
    elements: ElementDescriptor[],
    first: number,
  ): ChangerElement[] =>
    elements.map(({ address, full, volumeTag, source, exception, asc = 0, ascq = 0 }, index) => {
      const sourceSlot = source === undefined ? undefined : slotAt.get(source);
      return {
        kind,
        number: first + index,
        address,
        full,
        // Some changers leave these behind when the cartridge goes.
        ...(full && volumeTag && { volumeTag }),
        ...(full && sourceSlot && { sourceSlot }),
        ...(exception && { problem: additionalSenseText(asc, ascq) }),
      };
    });
  return {
    drives: numbered('drive', drives, 0),
    slots: [...numbered('storage', storage, 1), ...numbered('mail', mail, firstMail)],
    pickers: numbered('picker', pickers, 0),
  };
}

/** Has the changer look into every element, and gives what it found. */
export async function changerInventory(device: Device): Promise<ChangerStatus> {
  requireChanger(device);
  await inCommandMode(device, () => device.send(initializeElementStatus()));
  return changerStatus(device);
}

export function requireChanger({ name, inquiry: { deviceType } }: Device): void {
  if (deviceType === DeviceType.changer) return;
  const type = deviceTypeName(deviceType) ?? deviceType;
  throw new UsageError(`${name} is not a changer: its type is ${type}`, {
    hint: "Name the library's robot, such as emu:changer. It is a unit apart from its drives.",
  });
}
