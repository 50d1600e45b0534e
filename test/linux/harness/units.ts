import { truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { host } from './host-tools.js';
import { FIRST_ISCSI_ID } from './messages.js';

const MiB = 2 ** 20;

/**
 * Makes the media in `folder`, where QEMU is to run, and gives the options that attach them.
 * A unit's product name is the NAME of its $SG_NAME and $BLK_NAME, and its QEMU id is unit-NAME.
 */
export function createUnits(folder: string, iscsi: string[]): string[] {
  const sparse = (name: string, size: number): string => {
    writeFileSync(join(folder, name), '');
    truncateSync(join(folder, name), size);
    return `format=raw,file=${name}`;
  };
  const attach = (name: string, drive: string, device: string): string[] => [
    ...['-drive', `if=none,id=drive-${name},${drive}`],
    ...['-device', `${device},id=unit-${name},drive=drive-${name}`],
  ];
  const scsi = (name: string, drive: string, device: string): string[] =>
    attach(name, drive, `${device},product=${name},bus=hba.0`);

  writeFileSync(join(folder, 'hello.txt'), 'hello from the disc\n');
  host('genisoimage', ['-quiet', '-r', '-o', 'cd.iso', 'hello.txt'], { cwd: folder });

  return [
    ...[
      '-device',
      'virtio-scsi-pci,id=hba',
      '-device',
      'qemu-xhci',
      '-device',
      'ich9-ahci,id=ahci',
    ],
    ...scsi('DISK', sparse('disk.img', 64 * MiB), 'scsi-hd,serial=DISK0001'),
    ...scsi('BIG', sparse('big.img', 3 * MiB * MiB), 'scsi-hd'),
    ...scsi(
      '4K',
      sparse('4k.img', 64 * MiB),
      'scsi-hd,logical_block_size=4096,physical_block_size=4096',
    ),
    ...scsi('CD', 'media=cdrom,format=raw,file=cd.iso', 'scsi-cd'),
    ...scsi('EMPTY', 'media=cdrom', 'scsi-cd'),
    ...attach('USB', sparse('usb.img', 64 * MiB), 'usb-storage'),
    ...attach(
      'SATA',
      `discard=unmap,${sparse('sata.img', 64 * MiB)}`,
      'ide-hd,bus=ahci.0,model=SATA,serial=SATA0001',
    ),
    ...iscsi.flatMap((url, index) =>
      attach(
        `ISCSI${index}`,
        `format=raw,file=${url}`,
        `scsi-generic,bus=hba.0,scsi-id=${FIRST_ISCSI_ID + index}`,
      ),
    ),
  ];
}
