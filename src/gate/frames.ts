// The gate's protocol, as in docs/gate.md and c/frame.c.
import type { Hold, Request } from '../driver/transport.js';
import type { DeviceNode } from '../linux/sysfs.js';
import { MalformedError } from '../protocol/errors.js';

const version = 1;
const requestSize = 44;
const replySize = 16;
const operations = { open: 1, hold: 2, command: 3, refresh: 4 } as const;
const holds = { shared: 0, write: 1, exclusive: 2 } as const;
const directions = { none: 0, in: 1, out: 2 } as const;
const results = [
  'done',
  'failed',
  'no rule',
  'denied',
  'claimed',
  'open elsewhere',
  'in use',
  'bad request',
  'bad policy',
  'unsafe policy',
  'not root',
] as const;

export interface GateReply {
  readonly result: (typeof results)[number];
  /** The SCSI status, or for an open the gate's revision. */
  readonly status: number;
  readonly hostStatus: number;
  readonly driverStatus: number;
  /** An errno, a line of the policy, the transfer limit, or the bytes moved. */
  readonly value: number;
  readonly sense: Uint8Array;
  readonly data: Uint8Array;
}

export function openFrame({ kind, number }: DeviceNode): Buffer {
  const [major, minor] = number.split(':').map(Number);
  return frame(operations.open, kind === 'block' ? 1 : 0, major, minor);
}

export function holdFrame(hold: Hold): Buffer {
  return frame(operations.hold, holds[hold]);
}

export function refreshFrame(): Buffer {
  return frame(operations.refresh, 0);
}

export function commandFrame({ cdb, direction, data, timeoutMs }: Request): Buffer {
  const timeout = Math.min(Math.ceil(timeoutMs), 2 ** 32 - 1);
  const header = frame(operations.command, directions[direction], data.length, timeout);
  header[3] = cdb.length;
  header.set(cdb, 12);
  return direction === 'out' ? Buffer.concat([header, data]) : header;
}

/** The length of the reply that starts with these bytes, as far as they tell. */
export function replyLength(start: Buffer): number {
  if (start.length < replySize) return replySize;
  return start[0] === version ? replySize + start.readUInt8(3) + start.readUInt32BE(12) : 0;
}

export function parseReply(bytes: Buffer): GateReply {
  const result = results[bytes.readUInt8(1)];
  if (bytes[0] !== version || !result) {
    throw new MalformedError('the gate speaks another version of the protocol', {
      hint: 'Ask root to run `scsi install` again with this version of scsi-toolkit.',
    });
  }
  const senseEnd = replySize + bytes.readUInt8(3);
  return {
    result,
    status: bytes.readUInt8(2),
    hostStatus: bytes.readUInt16BE(4),
    driverStatus: bytes.readUInt16BE(6),
    value: bytes.readUInt32BE(8),
    sense: Uint8Array.from(bytes.subarray(replySize, senseEnd)),
    data: bytes.subarray(senseEnd),
  };
}

function frame(operation: number, argument: number, first = 0, second = 0): Buffer {
  const bytes = Buffer.alloc(requestSize);
  bytes.set([version, operation, argument]);
  bytes.writeUInt32BE(first, 4);
  bytes.writeUInt32BE(second, 8);
  return bytes;
}
