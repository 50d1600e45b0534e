import { bits, uint } from '../fields.js';
import { hexBytes } from '../hex.js';
import { layoutDecoder, records, upToLength } from './layout.js';

export interface Lun {
  /** Absent unless the address has one level and is a plain or flat number. */
  lun?: number;
  /** All eight bytes, in hex. */
  address: string;
}

export interface LunList {
  /** How many the device has; `luns` is shorter if the allocation was. */
  count?: number;
  luns: Lun[];
}

const listLength = uint(0, 4);
const decodeHeader = layoutDecoder({ listLength });
const decodeAddress = layoutDecoder({
  method: bits(0, 7, 2),
  lun: bits(0, 5, 14),
  lower: uint(2, 6),
});

export function decodeLuns(reply: Uint8Array): LunList {
  const { listLength: length } = decodeHeader(reply);
  const luns = records(upToLength(reply, listLength, 8), 8, 8).map((entry) => {
    const { method, lun = 0, lower } = decodeAddress(entry);
    const plain = lower === 0 && (method === 1 || (method === 0 && lun < 256));
    return { ...(plain && { lun }), address: hexBytes(entry, '') };
  });
  return { ...(length !== undefined && { count: Math.floor(length / 8) }), luns };
}
