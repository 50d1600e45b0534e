// The units that a shelf's slots may hold, and the SAS addresses that tell which.
import type { Device } from '../../driver/device.js';
import { familiarName, type ListedUnit, listLinuxUnits } from '../../linux/inventory.js';
import { folderOf } from '../../linux/names.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import {
  IDENTIFICATION_PAGE,
  SERIAL_PAGE,
  sasPortsIn,
  serialIn,
} from '../../protocol/replies/unit-names.js';
import type { ShelfSlot } from '../../protocol/ses/join.js';
import { forEachDevice } from '../many/index.js';
import { ifAvailable } from '../shared/tolerate.js';

export interface Disk {
  device: string;
  serial: string | undefined;
  addresses: string[];
}

export const isEmulated = (name: string): boolean => name.startsWith('emu:');

export function holds({ sasAddresses }: ShelfSlot, addresses: readonly string[]): boolean {
  return sasAddresses.some((address) => addresses.includes(address));
}

/** The kernel's address comes first: a SATA disk's is the expander's choice, and not its WWN. */
export function addressesOf({ sasAddress, identificationPage }: ListedUnit): string[] {
  return sasAddress ? [sasAddress] : sasPortsIn(identificationPage);
}

/** Every path to the unit behind a node, that node's first. Nothing is sent, so it may be dead. */
export function pathsTo(name: string, units = listLinuxUnits()): ListedUnit[] {
  const folder = folderOf(name);
  const own = units.find(({ address }) => folder?.includes(`/${address}/`));
  return own
    ? [own, ...units.filter((unit) => unit !== own && unit.identity === own.identity)]
    : [];
}

export async function askAddresses(device: Device): Promise<string[]> {
  return sasPortsIn(await ifAvailable(device.send(inquiryVpd({ page: IDENTIFICATION_PAGE }))));
}

export function linuxDisks(units = listLinuxUnits()): Disk[] {
  return units.map((unit) => ({
    device: familiarName(unit),
    serial: unit.ata?.serial ?? serialIn(unit.serialPage),
    addresses: addressesOf(unit),
  }));
}

export async function emulatedUnits(wanted: (type: string) => boolean): Promise<string[]> {
  const units = await (await import('../emulator/units.js')).listUnits();
  return units.filter(({ type }) => wanted(type)).map(({ device }) => device);
}

export async function emulatedDisks(): Promise<Disk[]> {
  const names = await emulatedUnits((type) => type.endsWith('disk'));
  if (names.length === 0) return [];
  const results = await forEachDevice(names, async (device) => ({
    device: device.name,
    serial: serialIn(await ifAvailable(device.send(inquiryVpd({ page: SERIAL_PAGE })))),
    addresses: await askAddresses(device),
  }));
  return results.flatMap((result) => (result.ok ? [result.value] : []));
}
