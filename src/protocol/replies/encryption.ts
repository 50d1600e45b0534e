// SECURITY PROTOCOL IN, protocol 0x20, page 0x0020: whether a tape drive encrypts.
import { bit, uint } from '../fields.js';
import { layoutDecoder, upToLength } from './layout.js';

const STATUS_PAGE = 0x0020;
const ENCRYPTION_MODES = ['off', 'external', 'on'] as const;
const DECRYPTION_MODES = ['off', 'raw', 'on', 'mixed'] as const;

export interface EncryptionStatus {
  /** `external`: the host sends blocks that are already encrypted. */
  encryption?: (typeof ENCRYPTION_MODES)[number] | 'unknown';
  /** `mixed` reads plain blocks too; `raw` returns encrypted blocks as they are. */
  decryption?: (typeof DECRYPTION_MODES)[number] | 'unknown';
  algorithmIndex?: number;
  keyInstance?: number;
  /** The loaded tape has encrypted blocks. Not every drive can tell. */
  holdsEncryptedBlocks?: boolean;
}

const decodeFields = layoutDecoder({
  page: uint(0, 2),
  encrypts: uint(5),
  decrypts: uint(6),
  algorithmIndex: uint(7),
  keyInstance: uint(8, 4),
  holdsEncryptedBlocks: bit(12, 3),
});

/** Empty if the drive sent another page. */
export function decodeEncryptionStatus(reply: Uint8Array): EncryptionStatus {
  const { page, encrypts, decrypts, ...rest } = decodeFields(upToLength(reply, uint(2, 2)));
  if (page !== STATUS_PAGE) return {};
  return {
    ...(encrypts !== undefined && { encryption: ENCRYPTION_MODES[encrypts] ?? 'unknown' }),
    ...(decrypts !== undefined && { decryption: DECRYPTION_MODES[decrypts] ?? 'unknown' }),
    ...rest,
  };
}
