import { uint } from '../fields.js';
import { type Msf, msfToFrames, msfToLba } from '../msf.js';
import { layoutDecoder } from './layout.js';

const decodeParts = layoutDecoder({ minute: uint(0), second: uint(1), frame: uint(2) });

/** Three bytes: minute, second, frame. */
export function decodeMsf(bytes: Uint8Array): Msf | undefined {
  return bytes.length < 3 ? undefined : (decodeParts(bytes) as Msf);
}

function unpack(address: number): Msf {
  return { minute: (address >> 16) & 0xff, second: (address >> 8) & 0xff, frame: address & 0xff };
}

/** A four-byte address as an LBA, whichever form was asked for. LBAs are signed. */
export function absoluteAddress(address: number, msf: boolean): number {
  return msf ? msfToLba(unpack(address)) : address | 0;
}

/** The same for an address within a track, as a count of frames. */
export function relativeAddress(address: number, msf: boolean): number {
  return msf ? msfToFrames(unpack(address)) : address | 0;
}
