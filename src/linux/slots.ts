// What the kernel knows of where a unit sits. Reading these files sends no command.
import { readFileSync } from 'node:fs';
import { attribute, ifReadable, namesIn } from './sysfs.js';

export interface KernelPlace {
  readonly shelf: string | undefined;
  readonly slot: number;
  readonly slotName: string;
}

const LINK = 'enclosure_device:';
/** What a shelf gives for a slot that it does not number. The kernel passes it on. */
const NO_NUMBER = '255';

function address(text: string | undefined): string | undefined {
  const digits = /^(?:0x)?0*([1-9a-f][\da-f]{0,15})$/.exec(text ?? '')?.[1];
  return digits && `0x${digits.padStart(16, '0')}`;
}

/** From the SAS end device above the unit's real folder, or else from the adapter's driver. */
export function sasAddressOf(folder: string): string | undefined {
  const [, above, name] = /^(.*\/(end_device-[\d:]+))\//.exec(folder) ?? [];
  const ofTransport = above && attribute(`${above}/sas_device/${name}`, 'sas_address');
  return address(ofTransport) ?? address(attribute(folder, 'sas_address'));
}

/** The `ses` driver links a unit to the slot that lists its SAS address. */
export function placeOf(folder: string): KernelPlace | undefined {
  const link = namesIn(folder).find((name) => name.startsWith(LINK));
  const slot = link && attribute(`${folder}/${link}`, 'slot');
  if (!link || !slot || !/^\d+$/.test(slot) || slot === NO_NUMBER) return undefined;
  // Not `join`, which would resolve `..` before the link.
  const shelf = address(ifReadable(() => readFileSync(`${folder}/${link}/../id`, 'utf8').trim()));
  return { shelf, slot: Number(slot), slotName: link.slice(LINK.length).trim() };
}
