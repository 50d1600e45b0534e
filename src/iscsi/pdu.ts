// The layout of PDUs: RFC 7143, section 11.

export const Opcode = {
  nopOut: 0x00,
  command: 0x01,
  taskRequest: 0x02,
  login: 0x03,
  text: 0x04,
  dataOut: 0x05,
  logout: 0x06,
  nopIn: 0x20,
  response: 0x21,
  taskResponse: 0x22,
  loginResponse: 0x23,
  textResponse: 0x24,
  dataIn: 0x25,
  logoutResponse: 0x26,
  r2t: 0x31,
  asyncMessage: 0x32,
  reject: 0x3f,
} as const;

/** Offsets in the basic header. Those that share a number belong to different PDUs. */
export const At = {
  flags: 1,
  response: 2,
  status: 3,
  extraWords: 4,
  dataLength: 5,
  lun: 8,
  isid: 8,
  tsih: 14,
  tag: 16,
  transferTag: 20,
  expectedLength: 20,
  referencedTag: 20,
  cid: 20,
  cmdSN: 24,
  statSN: 24,
  expStatSN: 28,
  expCmdSN: 28,
  maxCmdSN: 32,
  cdb: 32,
  refCmdSN: 32,
  dataSN: 36,
  loginStatus: 36,
  asyncEvent: 36,
  offset: 40,
  residual: 44,
  desiredLength: 44,
} as const;

export const HEADER_BYTES = 48;
export const DIGEST_BYTES = 4;
export const IMMEDIATE = 0x40;
export const FINAL = 0x80;
export const CONTINUE = 0x40;
export const NO_TAG = 0xffffffff;
export const NO_DATA: Buffer = Buffer.alloc(0);

/** Flags of a command. */
export const READS = 0x40;
export const WRITES = 0x20;
export const SIMPLE_TASK = 0x01;

/** Flags of a response, or of the last Data-In. */
export const OVERFLOW = 0x04;
export const UNDERFLOW = 0x02;
export const HAS_STATUS = 0x01;

export const TRANSIT = 0x80;
export const Stage = { security: 0, operational: 1, fullFeature: 3 } as const;

export const LoginStatus = {
  initiatorError: 0x0200,
  authenticationFailed: 0x0201,
  forbidden: 0x0202,
  notFound: 0x0203,
  removed: 0x0204,
  unsupportedVersion: 0x0205,
  tooManyConnections: 0x0206,
  missingParameter: 0x0207,
  unsupportedType: 0x0209,
  noSuchSession: 0x020a,
  invalidDuringLogin: 0x020b,
  targetError: 0x0300,
  unavailable: 0x0301,
  outOfResources: 0x0302,
} as const;

export const TaskRequest = {
  abortTask: 1,
  abortTaskSet: 2,
  clearTaskSet: 4,
  resetUnit: 5,
  warmReset: 6,
  coldReset: 7,
  reassign: 8,
} as const;

export const TaskResponse = {
  complete: 0,
  noSuchTask: 1,
  noSuchLun: 2,
  noReassignment: 4,
  notSupported: 5,
  rejected: 255,
} as const;

export interface Pdu {
  readonly opcode: number;
  readonly flags: number;
  readonly tag: number;
  /** The basic header and any additional ones. */
  readonly header: Buffer;
  readonly data: Buffer;
}

export interface Digests {
  readonly header: boolean;
  readonly data: boolean;
}

export const NO_DIGESTS: Digests = { header: false, data: false };

/** The other side broke the protocol, and loses its connection. */
export class ProtocolError extends Error {}

export const padded = (length: number): number => (length + 3) & ~3;

/** How far sequence number `a` is ahead of `b`. They wrap at 2^32. */
export const ahead = (a: number, b: number): number => (a - b) | 0;

export function newHeader(opcode: number, flags: number, tag: number): Buffer {
  const header = Buffer.allocUnsafe(HEADER_BYTES).fill(0);
  header[0] = opcode;
  header[At.flags] = flags;
  header.writeUInt32BE(tag, At.tag);
  return header;
}

/** A single-level LUN in peripheral or flat addressing; -1 for any other. */
export function lunOf(header: Buffer): number {
  const first = header.readUInt16BE(At.lun);
  if (header.readUIntBE(At.lun + 2, 6) !== 0) return -1;
  if (first >> 14 === 1) return first & 0x3fff;
  return first < 0x100 ? first : -1;
}

export function setLun(header: Buffer, lun: number): void {
  header.writeUInt16BE(lun < 0x100 ? lun : 0x4000 | lun, At.lun);
}

const EXTENDED_CDB = 1;

/** The header with the CDB in it. One of over 16 bytes makes it a new, longer header. */
export function withCdb(header: Buffer, cdb: Uint8Array): Buffer {
  const rest = cdb.length - (HEADER_BYTES - At.cdb);
  if (rest <= 0) {
    header.set(cdb, At.cdb);
    return header;
  }
  const long = Buffer.concat([header], HEADER_BYTES + padded(4 + rest));
  long.set(cdb.subarray(0, -rest), At.cdb);
  long[At.extraWords] = (long.length - HEADER_BYTES) / 4;
  long.writeUInt16BE(rest + 1, HEADER_BYTES);
  long[HEADER_BYTES + 2] = EXTENDED_CDB;
  long.set(cdb.subarray(-rest), HEADER_BYTES + 4);
  return long;
}

/** The 16 bytes of the basic header, and the rest from an Extended CDB header. */
export function cdbOf(header: Buffer): Buffer {
  const basic = header.subarray(At.cdb, HEADER_BYTES);
  for (let at = HEADER_BYTES; at < header.length; ) {
    const end = at + 3 + header.readUInt16BE(at);
    if (end > header.length) throw new ProtocolError('an additional header overruns its space');
    if (header[at + 2] === EXTENDED_CDB)
      return Buffer.concat([basic, header.subarray(at + 4, end)]);
    at = padded(end);
  }
  return basic;
}
