import { readSubChannel } from '../../../protocol/commands/cdrom.js';
import type { Disc } from '../../media/disc.js';
import { type Handler, handle } from '../handler.js';
import { ascii, bigEndian, counted, zeros } from '../layout.js';
import { invalidField } from '../senses.js';
import {
  addressBytes,
  type CdDrive,
  controlBits,
  indexAt,
  msfBytes,
  positionControl,
  trackNumbered,
  trackUnder,
} from './drive.js';

const ADR_ISRC = 0x30;
const audioStatus = { playing: 0x11, paused: 0x12, completed: 0x13, idle: 0x15 } as const;

export function subChannel({ disc, player }: CdDrive): Handler {
  const layout = readSubChannel.declaration.fields;
  return handle(readSubChannel, ({ msf, subQ, format, track }) => {
    const loaded = disc();
    const { status, lba } = player.progress;
    const reply = (data: number[]): number[] => [0, audioStatus[status], ...counted(2, data)];
    if (!subQ) return reply([]);
    switch (format) {
      case 1:
        return reply([format, ...position(loaded, lba, msf)]);
      case 2:
        return reply([format, ...zeros(3), ...code(loaded.catalog)]);
      case 3: {
        const named = trackNumbered(loaded, track, layout.track);
        return reply([format, ADR_ISRC | controlBits(named), track, 0, ...code(named.isrc)]);
      }
      default:
        throw invalidField(layout.format);
    }
  });
}

/** A catalogue number or an ISRC, after the bit that says whether there is one. */
function code(text = ''): number[] {
  return [text ? 0x80 : 0, ...ascii(text), ...zeros(15)].slice(0, 16);
}

function position(disc: Disc, lba: number, msf: boolean): number[] {
  const track = trackUnder(disc, lba);
  const offset = lba - track.start;
  // In a pregap the relative LBA is negative, and the relative time counts down.
  const relative = msf ? [0, ...msfBytes(Math.abs(offset))] : bigEndian(offset, 4);
  return [
    ...[positionControl(track), track.number, indexAt(track, lba)],
    ...[...addressBytes(lba, msf), ...relative],
  ];
}
