// An entry for HP-UX's /etc/disktab, which counts in 1024-byte sectors whatever the block size.

interface Disk {
  vendor: string | undefined;
  product: string | undefined;
  removable: boolean | undefined;
  bytes: bigint;
  rpm: number | undefined;
  kibSectorsPerTrack: number;
  tracksPerCylinder: number;
}

const USUAL_RPM = 3600;

/** The cylinders are counted from the capacity, so that spares never end up in the file system. */
export function disktabEntry(disk: Disk): string {
  const { kibSectorsPerTrack: ns, tracksPerCylinder: nt, rpm = USUAL_RPM } = disk;
  const name = `${disk.vendor ?? ''} ${disk.product ?? ''}`.match(/[A-Za-z\d.-]+/g)?.join('_');
  const sectors = disk.bytes / 1024n;
  const whole = sectors / BigInt(ns * nt);
  const [nc, s0] = whole > 0n ? [whole, whole * BigInt(ns * nt)] : [1n, sectors];
  return [
    `${name ?? 'disk'}:`,
    `\t:ty=${disk.removable ? 'removable' : 'winchester'}:ns#${ns}:nt#${nt}:nc#${nc}:`,
    `\t:s0#${s0}:b0#8192:f0#1024:rm#${rpm}:`,
  ].join('\\\n');
}
