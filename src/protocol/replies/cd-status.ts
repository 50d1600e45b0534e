import { bit, bits, uint } from '../fields.js';
import { absoluteAddress } from './cd-address.js';
import { type Decoded, layoutDecoder, upToLength } from './layout.js';

export interface Feature {
  code: number;
  /** Usable with the medium that is in the drive. */
  current: boolean;
  data: Uint8Array;
}

export interface Configuration {
  /** 8 for a CD-ROM; 0 with no medium. */
  profile?: number;
  features: Feature[];
}

const decodeProfile = layoutDecoder({ profile: uint(6, 2) });
const decodeFeature = layoutDecoder({ code: uint(0, 2), current: bit(2, 0), length: uint(3) });

export function decodeConfiguration(reply: Uint8Array): Configuration {
  const data = upToLength(reply, uint(0, 4));
  const features: Feature[] = [];
  for (let rest = data.subarray(8); rest.length >= 4; ) {
    const { code = 0, current = false, length = 0 } = decodeFeature(rest);
    features.push({ code, current, data: Uint8Array.from(rest.subarray(4, 4 + length)) });
    rest = rest.subarray(4 + length);
  }
  return { ...decodeProfile(data), features };
}

export const MEDIA_EVENTS = 4;

const eventHeader = { noEvent: bit(2, 7), eventClass: bits(2, 2, 3), supportedClasses: uint(3) };
const mediaEvent = { event: bits(4, 3, 4), mediumPresent: bit(5, 1), trayOpen: bit(5, 0) };
const decodeEventHeader = layoutDecoder(eventHeader);
const decodeMediaEvent = layoutDecoder(mediaEvent);

export function decodeEventStatus(
  reply: Uint8Array,
): Decoded<typeof eventHeader & typeof mediaEvent> {
  const data = upToLength(reply, uint(0, 2));
  const header = decodeEventHeader(data);
  return header.eventClass === MEDIA_EVENTS ? { ...header, ...decodeMediaEvent(data) } : header;
}

const decodeSectorHeader = layoutDecoder({ mode: uint(0), address: uint(4, 4) });

export function decodeHeader(
  reply: Uint8Array,
  asked: { msf: boolean },
): { mode?: number; lba?: number } {
  const { address, ...rest } = decodeSectorHeader(reply);
  return address === undefined ? rest : { ...rest, lba: absoluteAddress(address, asked.msf) };
}
