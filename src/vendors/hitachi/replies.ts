import { bit, uint } from '../../protocol/fields.js';
import { type Msf, msfToFrames, msfToLba } from '../../protocol/msf.js';
import { decodeMsf } from '../../protocol/replies/cd-address.js';
import { layoutDecoder, records } from '../../protocol/replies/layout.js';
import type { TocEntry, TocReply } from '../../protocol/replies/toc.js';

export interface HitachiDiscInformation extends TocReply {
  hasAudio?: boolean;
  hasData?: boolean;
}

export interface HitachiAudioStatus {
  playing?: boolean;
  control?: number;
  track?: number;
  /** Frames from the start of the track. */
  relative?: number;
  /** An LBA. */
  absolute?: number;
}

const DATA_TRACK = 0x80;

const decodeSummary = layoutDecoder({
  hasAudio: bit(0, 0),
  hasData: bit(0, 1),
  firstTrack: uint(1),
  lastTrack: uint(2),
});
const decodeStatus = layoutDecoder({ playing: bit(0, 0), control: uint(1), track: uint(2) });

export function decodePausePosition(reply: Uint8Array): Partial<Msf> {
  return decodeMsf(reply) ?? {};
}

export function decodeDiscInformation(reply: Uint8Array): HitachiDiscInformation {
  const summary = decodeSummary(reply);
  const { firstTrack = 1, lastTrack = 0 } = summary;
  const leadOut = decodeMsf(reply.subarray(3));
  const tracks = records(reply, 6, 3)
    .slice(0, Math.max(0, lastTrack - firstTrack + 1))
    .map((entry, index): TocEntry => {
      const msf = decodeMsf(entry) as Msf;
      return {
        number: firstTrack + index,
        type: msf.minute & DATA_TRACK ? 'data' : 'audio',
        start: msfToLba({ ...msf, minute: msf.minute & ~DATA_TRACK }),
      };
    });
  return { ...summary, ...(leadOut && { leadOut: msfToLba(leadOut) }), tracks };
}

export function decodeAudioStatus(reply: Uint8Array): HitachiAudioStatus {
  const relative = decodeMsf(reply.subarray(4));
  const absolute = decodeMsf(reply.subarray(8));
  return {
    ...decodeStatus(reply),
    ...(relative && { relative: msfToFrames(relative) }),
    ...(absolute && { absolute: msfToLba(absolute) }),
  };
}
