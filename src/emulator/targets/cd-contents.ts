import { readSubChannel, readToc } from '../../protocol/commands/cdrom.js';
import type { Disc, Track } from '../media/disc.js';
import {
  absoluteMsfBytes,
  type CdDrive,
  controlBits,
  msfBytes,
  trackNumbered,
  trackSpan,
  trackUnder,
} from './cd-drive.js';
import { type Handler, handle } from './handler.js';
import { bigEndian, counted, zeros } from './layout.js';
import { invalidField } from './senses.js';

const LEAD_OUT = 0xaa;
const ADR_POSITION = 0x10;
const audioStatus = { playing: 0x11, paused: 0x12, completed: 0x13, idle: 0x15 } as const;

export function tableOfContents({ disc }: CdDrive): Handler {
  const layout = readToc.declaration.fields;
  return handle(readToc, ({ msf, format, track }, { cdb }) => {
    const loaded = disc();
    const [first, last] = trackSpan(loaded);
    const entry = (of: Track, number = of.number, lba = of.start): number[] => [
      ...[0, ADR_POSITION | controlBits(of), number, 0],
      ...address(lba, msf),
    ];
    // Early ATAPI drives took the format in the control byte, and Linux still puts it there.
    switch (format || (cdb[9] ?? 0) >> 6) {
      case 0: {
        if (track > last && track !== LEAD_OUT) throw invalidField(layout.track);
        const entries = loaded.tracks.flatMap((each) => (each.number >= track ? entry(each) : []));
        const leadOut = entry(trackNumbered(loaded, last, layout.track), LEAD_OUT, loaded.leadOut);
        return counted(2, [first, last, ...entries, ...leadOut]);
      }
      case 1: // The sessions, of which there is one.
        return counted(2, [1, 1, ...entry(trackNumbered(loaded, first, layout.track))]);
      default:
        throw invalidField(layout.format);
    }
  });
}

export function subChannel({ disc, player }: CdDrive): Handler {
  const layout = readSubChannel.declaration.fields;
  return handle(readSubChannel, ({ msf, subQ, format, track }) => {
    const loaded = disc();
    const { status, lba } = player.progress;
    const reply = (data: number[]): number[] => [0, audioStatus[status], ...counted(2, data)];
    if (!subQ) return reply([]);
    // A catalogue number or an ISRC is sent with its valid bit clear: the disc has none.
    switch (format) {
      case 1:
        return reply([format, ...position(loaded, lba, msf)]);
      case 2:
        return reply([format, ...zeros(19)]);
      case 3: {
        const control = controlBits(trackNumbered(loaded, track, layout.track));
        return reply([format, 0x30 | control, track, ...zeros(17)]);
      }
      default:
        throw invalidField(layout.format);
    }
  });
}

function position(disc: Disc, lba: number, msf: boolean): number[] {
  const track = trackUnder(disc, lba);
  const offset = lba - track.start;
  // In a pregap the relative LBA is negative, and the relative time counts down.
  const relative = msf ? [0, ...msfBytes(Math.abs(offset))] : bigEndian(offset, 4);
  const index = offset < 0 ? 0 : 1;
  return [
    ADR_POSITION | controlBits(track),
    track.number,
    index,
    ...address(lba, msf),
    ...relative,
  ];
}

function address(lba: number, msf: boolean): number[] {
  return msf ? [0, ...absoluteMsfBytes(lba)] : bigEndian(lba, 4);
}
