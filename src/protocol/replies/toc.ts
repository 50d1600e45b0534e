import { bits, uint } from '../fields.js';
import { absoluteAddress } from './cd-address.js';
import { layoutDecoder, records, upToLength } from './layout.js';

export interface TocEntry {
  number: number;
  type: 'audio' | 'data';
  /** An LBA, whichever form was asked for. */
  start: number;
  /** The four control bits of sub-channel Q. */
  control?: number;
}

export interface TocReply {
  firstTrack?: number;
  lastTrack?: number;
  leadOut?: number;
  tracks: TocEntry[];
  /** For the full TOC: the LBA at which each session ends. */
  sessionEnds?: number[];
  /** For formats other than the track list and the session summary: what follows the header. */
  data?: Uint8Array;
}

export const LEAD_OUT = 0xaa;
const SESSION_LEAD_OUT = 0xa2;
const DATA_TRACK = 0x04;

const decodeHeader = layoutDecoder({ firstTrack: uint(2), lastTrack: uint(3) });
const decodeEntry = layoutDecoder({ control: bits(1, 3, 4), number: uint(2), address: uint(4, 4) });
const decodeFullEntry = layoutDecoder({ adr: bits(1, 7, 4), point: uint(3), address: uint(8, 3) });

export function decodeToc(reply: Uint8Array, asked: { msf: boolean; format: number }): TocReply {
  const data = upToLength(reply, uint(0, 2));
  const toc: TocReply = { ...decodeHeader(data), tracks: [] };
  if (asked.format === 2) {
    toc.sessionEnds = records(data, 4, 11)
      .map(decodeFullEntry)
      .filter(({ adr, point }) => adr === 1 && point === SESSION_LEAD_OUT)
      .map(({ address = 0 }) => absoluteAddress(address, true));
  }
  if (asked.format > 1) return { ...toc, data: Uint8Array.from(data.subarray(4)) };
  for (const entry of records(data, 4, 8)) {
    const { control = 0, number = 0, address = 0 } = decodeEntry(entry);
    const start = absoluteAddress(address, asked.msf);
    if (number === LEAD_OUT) toc.leadOut = start;
    else toc.tracks.push({ number, type: control & DATA_TRACK ? 'data' : 'audio', start, control });
  }
  return toc;
}
