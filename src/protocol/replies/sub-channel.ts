import { bit, bits, uint } from '../fields.js';
import { absoluteAddress, relativeAddress } from './cd-address.js';
import { layoutDecoder, text, upToLength } from './layout.js';

export const AudioStatus = {
  unsupported: 0x00,
  playing: 0x11,
  paused: 0x12,
  completed: 0x13,
  failed: 0x14,
  idle: 0x15,
} as const;

export interface SubChannel {
  audioStatus?: number;
  control?: number;
  track?: number;
  index?: number;
  /** An LBA, whichever form was asked for. */
  absolute?: number;
  /** Frames from the start of the track. */
  relative?: number;
  catalog?: string;
  isrc?: string;
}

const decodeHeader = layoutDecoder({ audioStatus: uint(1) });
const decodePosition = layoutDecoder({
  control: bits(5, 3, 4),
  track: uint(6),
  index: uint(7),
  absolute: uint(8, 4),
  relative: uint(12, 4),
});
const decodeCodes = layoutDecoder({ valid: bit(8, 7), catalog: text(9, 13), isrc: text(9, 12) });

export function decodeSubChannel(
  reply: Uint8Array,
  asked: { msf: boolean; format: number },
): SubChannel {
  const data = upToLength(reply, uint(2, 2));
  const header = decodeHeader(data);
  if (asked.format > 1) {
    const key = asked.format === 2 ? 'catalog' : 'isrc';
    const { valid, [key]: code } = decodeCodes(data);
    return valid && code !== undefined ? { ...header, [key]: code } : header;
  }
  const { absolute, relative, ...position } = decodePosition(data);
  return {
    ...header,
    ...position,
    ...(absolute !== undefined && { absolute: absoluteAddress(absolute, asked.msf) }),
    ...(relative !== undefined && { relative: relativeAddress(relative, asked.msf) }),
  };
}
