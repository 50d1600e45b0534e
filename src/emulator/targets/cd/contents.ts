import { readDiscInformation, readTrackInformation } from '../../../protocol/commands/cd-status.js';
import { readToc } from '../../../protocol/commands/cdrom.js';
import { LEAD_OUT } from '../../../protocol/replies/toc.js';
import type { DiscTrack } from '../../media/disc.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import { invalidField } from '../senses.js';
import {
  absoluteMsfBytes,
  addressBytes,
  type CdDrive,
  controlBits,
  positionControl,
  trackSpan,
  trackUnder,
} from './drive.js';
import { type DiscSession, discType, lastSession, sessionsOf } from './sessions.js';
import { cdText } from './text.js';

/** What a drive tells of how its disc is laid out. */
export function contentsCommands(drive: CdDrive): Handler[] {
  return [tableOfContents(drive), discInformation(drive), trackInformation(drive)];
}

function tableOfContents({ disc }: CdDrive): Handler {
  const layout = readToc.declaration.fields;
  return handle(readToc, ({ msf, format, track }, { cdb }) => {
    const loaded = disc();
    const [first, last] = trackSpan(loaded);
    const final = lastSession(loaded);
    const entry = (of: DiscTrack, number = of.number, lba = of.start): number[] => [
      ...[0, positionControl(of), number, 0],
      ...addressBytes(lba, msf),
    ];
    // Early ATAPI drives took the format in the control byte, and Linux still puts it there.
    switch (format || (cdb[9] ?? 0) >> 6) {
      case 0: {
        if (track > last && track !== LEAD_OUT) throw invalidField(layout.track);
        const entries = loaded.tracks.flatMap((each) => (each.number >= track ? entry(each) : []));
        const leadOut = entry(final.last, LEAD_OUT, loaded.leadOut);
        return counted(2, [first, last, ...entries, ...leadOut]);
      }
      case 1:
        return counted(2, [1, final.number, ...entry(final.first)]);
      case 2: {
        // Here the track field is the first session wanted.
        if (track > final.number) throw invalidField(layout.track);
        const sessions = sessionsOf(loaded).filter(({ number }) => number >= track);
        return counted(2, [1, final.number, ...sessions.flatMap(leadIn)]);
      }
      case 5: {
        const packs = cdText(loaded);
        if (packs.length === 0) throw invalidField(layout.format);
        return counted(2, [0, 0, ...packs]);
      }
      default:
        throw invalidField(layout.format);
    }
  });
}

/** The full TOC's entries for a session: its first track, last track, lead-out and each start. */
function leadIn(session: DiscSession): number[] {
  const { number, first, last, leadOut, tracks } = session;
  const entry = (of: DiscTrack, point: number, value: number[]): number[] => [
    ...[number, positionControl(of), 0, point],
    ...[...zeros(4), ...value],
  ];
  return [
    ...entry(first, 0xa0, [first.number, discType(session), 0]),
    ...entry(last, 0xa1, [last.number, 0, 0]),
    ...entry(last, 0xa2, absoluteMsfBytes(leadOut)),
    ...tracks.flatMap((track) => entry(track, track.number, absoluteMsfBytes(track.start))),
  ];
}

function discInformation({ disc }: CdDrive): Handler {
  const FINISHED = 0x0e;
  const UNRESTRICTED_USE = 0x20;
  return handle(readDiscInformation, () => {
    const loaded = disc();
    const final = lastSession(loaded);
    return counted(2, [
      ...[FINISHED, trackSpan(loaded)[0], final.number, final.first.number, final.last.number],
      ...[UNRESTRICTED_USE, discType(final), ...zeros(7)],
      // A finished disc has no place for another lead-in or lead-out.
      ...[...zeros(8).fill(0xff), ...zeros(10)],
    ]);
  });
}

function trackInformation({ disc }: CdDrive): Handler {
  const NO_DATA_MODE = 0x0f;
  return handle(readTrackInformation, ({ addressType, address }) => {
    const loaded = disc();
    const sessions = sessionsOf(loaded);
    const track =
      addressType === 0
        ? trackUnder(loaded, address)
        : addressType === 1
          ? loaded.tracks.find(({ number }) => number === address)
          : sessions[address - 1]?.first;
    if (!track) throw invalidField(readTrackInformation.declaration.fields.address);
    const session = sessions.findIndex(({ tracks }) => tracks.includes(track)) + 1;
    const mode = track.type === 'data' ? (track.mode ?? 1) : NO_DATA_MODE;
    return counted(2, [
      ...[track.number, session, 0, controlBits(track), mode, 0],
      // A finished track has no writable address, free blocks or packet size.
      ...[...bigEndian(track.start, 4), ...zeros(12), ...bigEndian(track.length, 4), ...zeros(8)],
    ]);
  });
}
