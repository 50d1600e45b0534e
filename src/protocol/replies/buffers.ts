import { bit, bits, uint } from '../fields.js';
import { layoutDecoder } from './layout.js';

/** The modes of READ BUFFER and WRITE BUFFER that reach a unit's test buffers. */
export const BufferMode = {
  data: 0x02,
  descriptor: 0x03,
  echo: 0x0a,
  echoDescriptor: 0x0b,
} as const;

/** The two descriptor modes are decoded. Every other mode gives `data`. */
export interface BufferReply {
  data?: Uint8Array;
  /** In bytes. */
  capacity?: number;
  /** Offsets must be multiples of 2 to this power; 255 allows only offset 0. */
  offsetBoundary?: number;
  /** The unit says so when another initiator has overwritten the echo buffer. */
  reportsOverwrite?: boolean;
}

const decodeDescriptor = layoutDecoder({ offsetBoundary: uint(0), capacity: uint(1, 3) });
const decodeEcho = layoutDecoder({ reportsOverwrite: bit(0, 0), capacity: bits(2, 4, 13) });

export function decodeBuffer(reply: Uint8Array, { mode }: { mode: number }): BufferReply {
  if (mode === BufferMode.descriptor) return decodeDescriptor(reply);
  return mode === BufferMode.echoDescriptor ? decodeEcho(reply) : { data: reply };
}
