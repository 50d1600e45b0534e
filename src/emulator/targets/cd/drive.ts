// What the standard CD-ROM drive and the 1988 drive have in common.

import { SECTOR_BYTES, SectorType } from '../../../protocol/cd-sector.js';
import type { Field } from '../../../protocol/fields.js';
import { framesToMsf, LEAD_IN_FRAMES } from '../../../protocol/msf.js';
import type { SenseInput } from '../../../protocol/sense-encoder.js';
import type { BlockSource } from '../../media/block-store.js';
import { type Disc, type DiscTrack, trackAt, tracksWithin } from '../../media/disc.js';
import { bigEndian } from '../layout.js';
import type { EmulatedModePage, ModeTable } from '../mode-pages.js';
import { invalidField, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import { Player } from './player.js';

export const CD_BLOCK_SIZE = 2048;

export interface CdDrive {
  readonly player: Player;
  readonly modes: ModeTable;
  /** These two throw NOT READY while the tray is open or empty. */
  disc(): Disc;
  dataBlocks(): BlockSource;
}

const pages: EmulatedModePage[] = [
  // Error recovery, then the inactivity timer with 60 seconds a minute and 75 frames a second.
  { code: 0x01, defaults: [0, 5, 0, 0, 0, 0], changeable: [0x37, 0xff] },
  { code: 0x0d, defaults: [0, 0, 0, 60, 0, 75], changeable: [0, 0x0f] },
];

export function cdDrive(
  store: StateStore,
  inTray: () => Disc | undefined,
  whenOpen: SenseInput,
): CdDrive {
  const disc = (): Disc => {
    if (store.current.trayOpen) throw new CheckCondition(whenOpen);
    const loaded = inTray();
    if (!loaded) throw new CheckCondition(senses.noMedium);
    return loaded;
  };
  return {
    player: new Player(store),
    modes: { store, pages, deviceSpecific: 0, blocks: 0, blockSize: CD_BLOCK_SIZE },
    disc,
    dataBlocks: () => userData(disc()),
  };
}

function userData(disc: Disc): BlockSource {
  return {
    blocks: disc.leadOut,
    blockSize: CD_BLOCK_SIZE,
    read(lba, into) {
      const count = into.length / CD_BLOCK_SIZE;
      if (tracksWithin(disc, lba, lba + count).some(({ type }) => type === 'audio')) {
        throw new CheckCondition(senses.wrongTrackMode);
      }
      if (disc.readBlocks) return disc.readBlocks(lba, into);
      const sector = new Uint8Array(SECTOR_BYTES);
      for (let index = 0; index < count; index++) {
        disc.readSectors(lba + index, sector);
        if (sectorTypeOf(sector) === SectorType.form2)
          throw new CheckCondition(senses.wrongTrackMode);
        // The header ends with the mode, and mode 2 has a subheader after it.
        const start = sector[15] === 2 ? 24 : 16;
        into.set(sector.subarray(start, start + CD_BLOCK_SIZE), index * CD_BLOCK_SIZE);
      }
    },
  };
}

/** The Q sub-channel's control bits for a track. */
export function controlBits({ type, flags = 0 }: DiscTrack): number {
  return (type === 'data' ? 0x04 : 0x00) | flags;
}

/** The ADR and control byte of a TOC entry or a position. */
export function positionControl(track: DiscTrack): number {
  const ADR_POSITION = 0x10;
  return ADR_POSITION | controlBits(track);
}

export function msfBytes(frames: number): [number, number, number] {
  const { minute, second, frame } = framesToMsf(frames);
  return [minute, second, frame];
}

export function absoluteMsfBytes(lba: number): [number, number, number] {
  return msfBytes(lba + LEAD_IN_FRAMES);
}

export function addressBytes(lba: number, msf: boolean): number[] {
  return msf ? [0, ...absoluteMsfBytes(lba)] : bigEndian(lba, 4);
}

/** The track that holds a sector. */
export function trackUnder(disc: Disc, lba: number): DiscTrack {
  const track = trackAt(disc, lba);
  if (!track) throw new CheckCondition(senses.outOfRange);
  return track;
}

export function trackNumbered(disc: Disc, number: number, field: Field): DiscTrack {
  const track = disc.tracks.find((each) => each.number === number);
  if (!track) throw invalidField(field);
  return track;
}

/** The first and last track numbers. */
export function trackSpan({ tracks }: Disc): [number, number] {
  return [tracks[0]?.number ?? 0, tracks.at(-1)?.number ?? 0];
}

/** Of a raw data sector. Mode 2 has a form if its subheader is there twice. */
export function sectorTypeOf(sector: Uint8Array): number {
  const FORM_2 = 0x20;
  if (sector[15] !== 2) return SectorType.mode1;
  if ([16, 17, 18, 19].some((at) => sector[at] !== sector[at + 4])) return SectorType.mode2;
  return (sector[18] ?? 0) & FORM_2 ? SectorType.form2 : SectorType.form1;
}

/** The number of the index that holds a sector of the track. */
export function indexAt({ start, indexes = [] }: DiscTrack, lba: number): number {
  return [start, ...indexes].filter((each) => each <= lba).length;
}
