import { readCapacity } from '../../driver/capacity.js';
import type { Device } from '../../driver/device.js';
import { blockTypes, isOfType } from '../../protocol/device-type.js';
import { errorCode, MalformedError, UsageError } from '../../protocol/errors.js';
import { uint } from '../../protocol/fields.js';
import { layoutDecoder } from '../../protocol/replies/layout.js';
import { readModes } from '../modes/read.js';
import { ifSupported } from '../shared/tolerate.js';
import { disktabEntry } from './disktab.js';

const figures = ['cylinders', 'heads', 'sectors'] as const;

export interface Geometry {
  blocks: bigint;
  blockSize: number;
  cylinders: number;
  heads: number;
  sectorsPerTrack: number;
  bytesPerTrack: number;
  interleave?: number | undefined;
  rpm?: number | undefined;
  /** Whether any figure was worked out from the capacity, because the drive gives none. */
  derived: boolean;
  derivedFigures: (typeof figures)[number][];
  /** Whether the figures multiply to the capacity, give or take a cylinder. */
  matchesCapacity: boolean;
  /** The first of HP-UX's two file system parameters: 1024-byte sectors per track. */
  kibSectorsPerTrack: number;
  /** The second of HP-UX's two file system parameters. */
  tracksPerCylinder: number;
  /** An entry for HP-UX's /etc/disktab. */
  disktab: string;
}

/** The geometry that SCSI host adapters assume: 1 MiB cylinders with 512-byte blocks. */
const USUAL = { heads: 64, sectors: 32 };
/** Lower rotation rates are codes, such as 1 for a medium that does not turn. */
const MIN_RPM = 2;

const formatPage = layoutDecoder({
  sectors: uint(10, 2),
  sectorSize: uint(12, 2),
  interleave: uint(14, 2),
});
const rigidPage = layoutDecoder({ cylinders: uint(2, 3), heads: uint(5), rpm: uint(20, 2) });
const flexiblePage = layoutDecoder({
  heads: uint(4),
  sectors: uint(5),
  sectorSize: uint(6, 2),
  cylinders: uint(8, 2),
  rpm: uint(28, 2),
});

/** Cylinders, heads and sectors from the mode pages, or failing that from the capacity. */
export async function geometry(device: Device): Promise<Geometry> {
  const { deviceType, vendor, product, removable } = device.inquiry;
  if (!isOfType(deviceType, blockTypes) || isOfType(deviceType, ['cdrom'])) {
    throw new UsageError(`${device.name} is not a disk, so it has no cylinders or heads`, {
      hint: `\`scsi inquiry ${device.name}\` shows what it is.`,
    });
  }
  const { blocks, blockSize, bytes } = await readCapacity(device);
  const given = await givenFigures(device);
  const size = Number(bytes);
  const sectorSize = (given.sectors && given.sectorSize) || blockSize;
  const fit = (room: number, usual: number): number =>
    Math.max(1, Math.min(usual, Math.floor(room)));
  const sectors = given.sectors || fit(size / sectorSize / (given.heads || 1), USUAL.sectors);
  const bytesPerTrack = sectors * sectorSize;
  const heads = given.heads || fit(size / bytesPerTrack, USUAL.heads);
  const cylinderBytes = heads * bytesPerTrack;
  const cylinders = given.cylinders || Math.max(1, Math.floor(size / cylinderBytes));
  const derivedFigures = figures.filter((figure) => !given[figure]);
  const rpm = given.rpm !== undefined && given.rpm >= MIN_RPM ? given.rpm : undefined;
  const parameters = {
    kibSectorsPerTrack: Math.max(1, Math.floor(bytesPerTrack / 1024)),
    tracksPerCylinder: heads,
  };
  return {
    blocks,
    blockSize,
    cylinders,
    heads,
    sectorsPerTrack: sectors,
    bytesPerTrack,
    interleave: given.interleave || undefined,
    rpm,
    derived: derivedFigures.length > 0,
    derivedFigures,
    matchesCapacity: Math.abs(cylinders * cylinderBytes - size) < cylinderBytes,
    ...parameters,
    disktab: disktabEntry({ vendor, product, removable, bytes, rpm, ...parameters }),
  };
}

type Given = ReturnType<typeof formatPage> & ReturnType<typeof rigidPage>;

/** A figure is 0 if the drive does not report it. */
async function givenFigures(device: Device): Promise<Given> {
  const format = formatPage(await pageBytes(device, 0x03));
  const rigid = rigidPage(await pageBytes(device, 0x04));
  if (rigid.heads) return { ...format, ...rigid };
  const flexible = flexiblePage(await pageBytes(device, 0x05));
  return { ...format, ...(flexible.heads && flexible) };
}

/** Empty if the drive lacks the page. */
async function pageBytes(device: Device, page: number): Promise<Uint8Array> {
  const reply = await ifSupported(readModes(device, { page: { page, subpage: 0 } })).catch(
    (error: unknown) => {
      if (!(error instanceof MalformedError) && errorCode(error) !== 'ENOTSUP') throw error;
    },
  );
  return reply?.pages.find((each) => each.page === page)?.bytes ?? new Uint8Array();
}
