// ATA registers in fixed-format sense, which has no flag to say that they are there.
import { AtaStatusBit } from './ata/registers.js';
import { numberAt } from './bytes.js';
import type { AtaStatus, SenseDetails } from './sense-details.js';
import { SenseKey } from './sense-key.js';

/** Where error, status, device and count start, and where the flags and the LBA do. */
interface Places {
  registers: number;
  flags: number;
}

const STANDARD: Places = { registers: 3, flags: 8 };
/** As Linux 6.1 has them. The end of the LBA falls outside its 18 bytes. */
const OLD_LINUX: Places = { registers: 8, flags: 16 };

const INFORMATION_AVAILABLE = 0x001d;
/** Unaligned write: what older kernels say of an ATA error that they cannot translate. */
const UNTRANSLATED = 0x2104;
const [EXTEND, UPPER_BITS_SET] = [0x80, 0x60];

/** Other errors may have an LBA in the same bytes, so they are not read as registers. */
export function decodeFixedAta(key: number, bytes: Uint8Array): SenseDetails {
  if (bytes.length < 14) return {};
  const code = numberAt(bytes, 12, 2);
  const hasInformation = numberAt(bytes, 0) & 0x80 || numberAt(bytes, 3, 4) !== 0;
  const ataStatus = registersAt(bytes, hasInformation ? STANDARD : OLD_LINUX);
  const { error, status } = ataStatus;
  // A bridge that has no registers to give leaves zeros.
  if (code === INFORMATION_AVAILABLE) return status === 0 ? {} : { ataStatus };
  const aborted = key === SenseKey.abortedCommand && (code === 0 || !hasInformation);
  const untranslated = key === SenseKey.illegalRequest && code === UNTRANSLATED && !hasInformation;
  const { busy, ready, error: failure } = AtaStatusBit;
  const failed = error !== 0 && (status & (busy | ready | failure)) === (ready | failure);
  return failed && (aborted || untranslated) ? { ataStatus } : {};
}

function registersAt(bytes: Uint8Array, at: Places): AtaStatus {
  const [error = 0, status = 0, device = 0, count = 0] = bytes.subarray(at.registers);
  const [flags = 0, low = 0, mid = 0, high] = bytes.subarray(at.flags);
  return {
    extend: (flags & EXTEND) !== 0,
    error,
    count,
    lba: ((high ?? 0) << 16) | (mid << 8) | low,
    device,
    status,
    ...((high === undefined || (flags & UPPER_BITS_SET) !== 0) && { partial: true }),
  };
}
