// Which grants are too dangerous to give for a whole class of devices.
import { DeviceType } from '../../protocol/device-type.js';
import { classify } from '../../protocol/standards/index.js';
import type { Permission } from './declare.js';
import { samples } from './patterns.js';

/** Commands whose data comes from the medium, or is compared with it. */
const CONTENT_COMMANDS =
  /^(READ( LONG| REVERSE| BUFFER)?\(|READ UPDATED|XD(WRITE)?READ|VERIFY|SEARCH DATA|COMPARE|RECOVER BUFFERED|RECEIVE COPY DATA)/;
/** Where the ATA command is, by the length of the CDB. */
const ATA_COMMAND_BYTE: Record<number, number> = { 12: 9, 16: 14, 32: 25 };
/** IDENTIFY DEVICE, IDENTIFY PACKET DEVICE, SMART, READ LOG EXT and READ LOG DMA EXT. */
const ATA_REPORTS = [0xec, 0xa1, 0xb0, 0x2f, 0x47];

/** Completes "The tool…", or is undefined for one that is harmless to data. */
export function riskOf(permissions: readonly Permission[]): string | undefined {
  if (permissions.some(({ effect }) => effect === 'destructive')) return 'can destroy data';
  return permissions.some(readsFixedMedium) ? 'reads the contents of fixed media' : undefined;
}

function readsFixedMedium({ device, direction, cdb }: Permission): boolean {
  if (direction === 'none' || device.removable || device.type === DeviceType.cdrom) return false;
  // With no type named, a harmless meaning on one type must not hide a read on another.
  const types = device.type === undefined ? Object.values(DeviceType) : [device.type];
  return samples(cdb).some((bytes) => types.some((type) => readsContents(bytes, type)));
}

function readsContents(cdb: Uint8Array, type: number): boolean {
  const name = classify(cdb, type)?.name ?? '';
  return name.startsWith('ATA PASS-THROUGH')
    ? !ATA_REPORTS.includes(cdb[ATA_COMMAND_BYTE[cdb.length] ?? 0] ?? 0)
    : CONTENT_COMMANDS.test(name);
}
