import {
  bytesPerSector,
  C2_BYTES,
  SECTOR_BYTES,
  type SectorPart,
  SectorType,
  SUB_CHANNEL_BYTES,
  selectedParts,
} from '../../../protocol/cd-sector.js';
import { readHeader, seek10, setCdSpeed } from '../../../protocol/commands/cd-status.js';
import { readCd, readCdMsf } from '../../../protocol/commands/cdrom.js';
import type { Field } from '../../../protocol/fields.js';
import { msfSpan } from '../../../protocol/msf.js';
import type { Disc } from '../../media/disc.js';
import { MAX_TRANSFER_BYTES, onMedium } from '../block.js';
import { type Handler, handle } from '../handler.js';
import { invalidField, senses } from '../senses.js';
import { CheckCondition } from '../unit.js';
import { addressBytes, type CdDrive, sectorTypeOf, trackUnder } from './drive.js';
import { subcode } from './subcode.js';

type SectorRequest = ReturnType<typeof readCd.parse>;

const layout = readCd.declaration.fields;

/** The commands that reach below the 2048-byte block, and those that steer the head. */
export function sectorCommands({ disc, player }: CdDrive): Handler[] {
  const { endMinute } = readCdMsf.declaration.fields;
  return [
    handle(readCd, (fields) => read(disc(), fields, layout.blocks)),
    handle(readCdMsf, (fields) => {
      const [lba, end] = msfSpan(fields);
      if (end < lba) throw invalidField(endMinute);
      return read(disc(), { ...fields, lba, blocks: end - lba }, endMinute);
    }),
    handle(readHeader, ({ lba, msf }) => {
      const { type, mode = 1 } = trackUnder(disc(), lba);
      if (type === 'audio') throw new CheckCondition(senses.wrongTrackMode);
      return [mode, 0, 0, 0, ...addressBytes(lba, msf)];
    }),
    handle(seek10, ({ lba }) => player.seek(disc(), lba)),
    // A drive takes the nearest speed that it has, and this one has only one.
    handle(setCdSpeed, () => {}),
  ];
}

function read(disc: Disc, request: SectorRequest, lengthField: Field): Uint8Array {
  const { lba, blocks, sectorType, c2, subChannel } = request;
  const subcodeBytes = SUB_CHANNEL_BYTES[subChannel];
  if (subcodeBytes === undefined) throw invalidField(layout.subChannel);
  if (lba < 0 || lba + Math.max(blocks, 1) > disc.leadOut) {
    throw new CheckCondition(senses.outOfRange);
  }
  const most = blocks * bytesPerSector(request);
  if (Math.max(most, blocks * SECTOR_BYTES) > MAX_TRANSFER_BYTES) throw invalidField(lengthField);

  const raw = rawSectors(disc, lba, blocks);
  const reply = new Uint8Array(most);
  let length = 0;
  for (let index = 0; index < blocks; index++) {
    const sector = raw.subarray(index * SECTOR_BYTES, (index + 1) * SECTOR_BYTES);
    const track = trackUnder(disc, lba + index);
    const type = track.type === 'audio' ? SectorType.audio : sectorTypeOf(sector);
    // To a host that asks for formless sectors, the subheader is user data.
    const seenAs = sectorType === SectorType.mode2 && type > sectorType ? sectorType : type;
    if (sectorType && seenAs !== sectorType) throw new CheckCondition(senses.wrongTrackMode);
    const { start, end } = joined(selectedParts(seenAs, request));
    reply.set(sector.subarray(start, end), length);
    // An image has no C2 errors, so their bits stay clear.
    length += end - start + (C2_BYTES[c2] ?? 0);
    if (subChannel) reply.set(subcode(subChannel, track, lba + index), length);
    length += subcodeBytes;
  }
  return reply.subarray(0, length);
}

function rawSectors(disc: Disc, lba: number, count: number): Uint8Array {
  const raw = new Uint8Array(count * SECTOR_BYTES);
  if (count > 0) onMedium(senses.readError, () => disc.readSectors(lba, raw));
  return raw;
}

/** MMC allows only parts that lie side by side. */
function joined(parts: readonly SectorPart[]): SectorPart {
  if (parts.some(({ start }, index) => index > 0 && start !== parts[index - 1]?.end)) {
    throw invalidField(layout.sync);
  }
  return { start: parts[0]?.start ?? 0, end: parts.at(-1)?.end ?? 0 };
}
