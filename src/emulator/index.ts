import type { Transport } from '../driver/transport.js';
import { UsageError } from '../protocol/errors.js';
import { directTransport } from './host/transport.js';
import { machineHome, openUnit } from './machine/machine.js';

const MAX_UID = 2 ** 32 - 1;

/** Opens `emu:NAME` or `emu:ID[:LUN]`. The caller is root unless `uid` or SCSI_EMU_UID says not. */
export async function openEmulated(
  name: string,
  options: { uid?: number | undefined } = {},
): Promise<Transport> {
  const privileged = callerUid(options.uid) === 0;
  return directTransport(openUnit(machineHome(), name), privileged);
}

function callerUid(uid: number | undefined): number {
  if (uid !== undefined) {
    if (Number.isInteger(uid) && uid >= 0 && uid <= MAX_UID) return uid;
    throw notUid('uid', String(uid));
  }
  const text = process.env.SCSI_EMU_UID || '0';
  if (/^\d+$/.test(text) && Number(text) <= MAX_UID) return Number(text);
  throw notUid('SCSI_EMU_UID', JSON.stringify(text));
}

function notUid(source: string, given: string): UsageError {
  return new UsageError(`${source} must be a whole number from 0 to ${MAX_UID}, not ${given}`, {
    hint: 'Use 0 for root, or a number such as 1000 for an ordinary user.',
  });
}
