// The operational keys: RFC 7143, section 13.

/** What a session goes by. Until a key is negotiated it has the RFC's default. */
export class Terms {
  HeaderDigest = 'None';
  DataDigest = 'None';
  InitialR2T = 'Yes';
  ImmediateData = 'Yes';
  /** The most data that the other side accepts in one PDU. */
  MaxRecvDataSegmentLength = 8192;
  MaxBurstLength = 262144;
  FirstBurstLength = 65536;
}

export const MAX_LENGTH = 2 ** 24 - 1;

export function numberIn(offer: string, min: number, max: number): number | undefined {
  const value = /^(\d+|0x[\da-f]+)$/i.test(offer) ? Number(offer) : Number.NaN;
  return value >= min && value <= max ? value : undefined;
}
