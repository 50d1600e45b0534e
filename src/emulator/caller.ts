import { UsageError } from '../protocol/errors.js';

const MAX_UID = 2 ** 32 - 1;

/** The caller is root of an emulated machine unless `uid` or SCSI_EMU_UID says not. */
export function isRoot(uid: number | undefined): boolean {
  if (uid !== undefined) {
    if (Number.isInteger(uid) && uid >= 0 && uid <= MAX_UID) return uid === 0;
    throw notUid('uid', String(uid));
  }
  const text = process.env.SCSI_EMU_UID || '0';
  if (/^\d+$/.test(text) && Number(text) <= MAX_UID) return Number(text) === 0;
  throw notUid('SCSI_EMU_UID', JSON.stringify(text));
}

function notUid(source: string, given: string): UsageError {
  return new UsageError(`${source} must be a whole number from 0 to ${MAX_UID}, not ${given}`, {
    hint: 'Use 0 for root, or a number such as 1000 for an ordinary user.',
  });
}
