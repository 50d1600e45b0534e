// Reading a CD digitally, as whole sectors.

import { isDeepStrictEqual } from 'node:util';
import { isTransient } from '../../driver/channel.js';
import type { Device } from '../../driver/device.js';
import { SECTOR_BYTES, SectorType } from '../../protocol/cd-sector.js';
import { readCd } from '../../protocol/commands/cdrom.js';
import { CheckConditionError, hasSense, MalformedError, ScsiError } from '../../protocol/errors.js';
import { framesToMsf } from '../../protocol/msf.js';
import { SenseKey } from '../../protocol/sense.js';
import { type DialectOption, vendorOf } from '../shared/dialect.js';
import { listedContents, type TableOfContents, type Track } from './toc.js';

/** Under 64 KiB, which is all that some USB bridges can move. */
export const SECTORS_PER_READ = 27;
const ATTEMPTS = 4;

/** The sectors from `start` up to, but not including, `end`, all of one type. */
export interface Span {
  track: Track;
  start: number;
  end: number;
}

/** The table of contents, of a drive that can be asked for sectors. */
export function digitalContents(device: Device, options: DialectOption): Promise<TableOfContents> {
  const vendor = vendorOf(device, options);
  if (!vendor) return listedContents(device, options);
  throw new ScsiError(
    'ENOTSUP',
    `${device.name} is a ${vendor.driveName}, which cannot read audio digitally`,
    {
      hint: 'Put the disc in a later drive. This one plays only through its own audio output, with `scsi play`.',
    },
  );
}

/** The driver sends a read again after a change of disc, so two discs could end up in one file. */
export async function requireSameDisc(device: Device, toc: TableOfContents): Promise<void> {
  if (isDeepStrictEqual(await listedContents(device, { dialect: 'standard' }), toc)) return;
  throw new ScsiError('ESTALE', `the disc in ${device.name} was changed while it was being read`);
}

/** A read that fails is made again a sector at a time. No sector is ever made up. */
export async function* readSpan(
  device: Device,
  { track, start, end }: Span,
  signal?: AbortSignal,
): AsyncGenerator<Uint8Array> {
  const most = Math.max(
    1,
    Math.min(SECTORS_PER_READ, Math.floor(device.maxTransfer / SECTOR_BYTES)),
  );
  for (let lba = start; lba < end; lba += most) {
    signal?.throwIfAborted();
    const blocks = Math.min(most, end - lba);
    const data = await read(device, track, lba, blocks).catch((error) => {
      if (!mayPass(error)) throw error;
    });
    if (data) yield data;
    else
      for (let at = lba; at < lba + blocks; at++) yield await readSector(device, track, at, signal);
  }
}

export async function readSector(
  device: Device,
  track: Track,
  lba: number,
  signal?: AbortSignal,
): Promise<Uint8Array> {
  for (let attempt = 1; ; attempt++) {
    signal?.throwIfAborted();
    try {
      return await read(device, track, lba, 1);
    } catch (error) {
      if (!mayPass(error)) throw error;
      if (attempt < ATTEMPTS) continue;
      const place = lba < track.start ? 'the pregap of' : `${msfText(lba - track.start)} into`;
      error.message = `cannot read sector ${lba} (${place} track ${track.number}) in ${ATTEMPTS} tries: ${error.message}`;
      if (hasSense(error, SenseKey.mediumError)) {
        const remedy = device.name.startsWith('emu:')
          ? 'Unless you set a fault, a file of the image is damaged or cut short; `flac -t` checks a FLAC file.'
          : 'Clean the disc, or try another drive.';
        error.hint = `${remedy} Choose other tracks with -t and -n.`;
      }
      throw error;
    }
  }
}

/** `03:07:74`, as in a CUE sheet. */
export function msfText(frames: number): string {
  const { minute, second, frame } = framesToMsf(frames);
  return [minute, second, frame].map(twoDigits).join(':');
}

export function twoDigits(value: number): string {
  return String(value).padStart(2, '0');
}

async function read(
  device: Device,
  track: Track,
  lba: number,
  blocks: number,
): Promise<Uint8Array> {
  const sectorType = track.type === 'audio' ? SectorType.audio : SectorType.any;
  const data = await device.send(readCd({ lba, blocks, sectorType })).catch((error) => {
    if (error instanceof CheckConditionError && hasSense(error, SenseKey.illegalRequest, 0x20))
      error.hint = 'This drive cannot read audio digitally. `scsi play` uses its own audio output.';
    throw error;
  });
  const wanted = blocks * SECTOR_BYTES;
  if (data.length === wanted) return data;
  throw new MalformedError(`${device.name} sent ${data.length} of ${wanted} bytes`);
}

function mayPass(error: unknown): error is ScsiError {
  return (
    isTransient(error) ||
    error instanceof MalformedError ||
    hasSense(error, SenseKey.mediumError) ||
    hasSense(error, SenseKey.hardwareError) ||
    // Becoming ready: the disc had spun down.
    hasSense(error, SenseKey.notReady, 0x04, 0x01)
  );
}
