// What the initiator and the server both check as they cut a stream into PDUs.
import { At, type Pdu, ProtocolError } from './pdu.js';

/** The length of the data of the PDU that starts at `start`. */
export function dataLengthOf(bytes: Buffer, start: number, limit: number): number {
  const length = bytes.readUIntBE(start + At.dataLength, 3);
  if (length <= limit) return length;
  throw new ProtocolError(`a PDU has ${length} bytes of data; the limit is ${limit}`);
}

/** Compares a digest that was worked out with the one that came, at `at`. */
export function checkDigest(
  part: 'header' | 'data',
  digest: number,
  bytes: Buffer,
  at: number,
): void {
  if (digest !== bytes.readUInt32LE(at)) throw new ProtocolError(`a ${part} digest is wrong`);
}

export function pduOf(header: Buffer, data: Buffer): Pdu {
  return {
    opcode: opcodeOf(header),
    flags: header.readUInt8(At.flags),
    tag: header.readUInt32BE(At.tag),
    header,
    data,
  };
}

export const opcodeOf = (header: Buffer): number => header.readUInt8(0) & 0x3f;
