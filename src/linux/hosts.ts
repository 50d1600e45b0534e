// The host adapters, and how a unit is attached to its own, by where sysfs puts them.
import { existsSync } from 'node:fs';
import { ADDRESS, attribute, isOnUsb, namesIn, realPath } from './sysfs.js';

/** `ata` is parallel ATA, or a SATA port whose link is down or does not say its speed. */
export type TransportName = 'sata' | 'ata' | 'sas' | 'usb' | 'iscsi' | 'fc' | 'virtio';

export interface ScannedHost {
  /** The first number in the addresses of its units. */
  host: number;
  driver?: string | undefined;
  transport?: TransportName | undefined;
  /** The kernel's word: `running`, `recovery`… */
  state?: string | undefined;
  /** Those of its units. */
  addresses: string[];
}

/** In order of number, with those that have no unit. */
export function listHosts(sysfs = '/sys'): ScannedHost[] {
  const addresses = namesIn(`${sysfs}/bus/scsi/devices`)
    .filter((name) => ADDRESS.test(name))
    .sort((one, other) => one.localeCompare(other, 'en', { numeric: true }));
  return namesIn(`${sysfs}/class/scsi_host`)
    .map((name) => {
      const folder = `${sysfs}/class/scsi_host/${name}`;
      const host = Number(name.slice('host'.length));
      const byClass = (['sas', 'iscsi', 'fc'] as const).find((kind) =>
        existsSync(`${sysfs}/class/${kind}_host/${name}`),
      );
      const driver =
        attribute(folder, 'proc_name')?.replace(/^(\(null\)|<NULL>)$/, '') || undefined;
      return {
        host,
        driver,
        // An empty port has no link speed to show that it is serial.
        transport: driver === 'ahci' ? 'sata' : (byClass ?? transportAt(realPath(folder) ?? '')),
        state: attribute(folder, 'state'),
        addresses: addresses.filter((address) => address.startsWith(`${host}:`)),
      };
    })
    .sort((one, other) => one.host - other.host);
}

/** `folder` has its links resolved. A SATA disk on a SAS adapter is `sata`. */
export function transportOfUnit(folder: string): TransportName | undefined {
  if (/\/session\d+\//.test(folder)) return 'iscsi';
  if (folder.includes('/rport-')) return 'fc';
  if (folder.includes('/end_device-'))
    return attribute(folder, 'vendor') === 'ATA' ? 'sata' : 'sas';
  return transportAt(folder);
}

function transportAt(folder: string): TransportName | undefined {
  if (isOnUsb(folder)) return 'usb';
  const [port, number] = /^.*\/ata(\d+)\//.exec(folder) ?? [];
  if (port) {
    const speed = attribute(`${port}link${number}/ata_link/link${number}`, 'sata_spd');
    return speed?.includes('Gbps') ? 'sata' : 'ata';
  }
  return /\/virtio\d+\//.test(folder) ? 'virtio' : undefined;
}
