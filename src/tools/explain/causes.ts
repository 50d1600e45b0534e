// From a code to its likeliest cause.
import { AtaErrorBit, AtaStatusBit } from '../../protocol/ata/registers.js';
import { hexNumber } from '../../protocol/hex.js';
import { SenseKey } from '../../protocol/sense-key.js';
import type { ErrorCause, Finding } from './event.js';
import type { PartialSense } from './sense-words.js';

const ORDER: readonly ErrorCause[] = ['medium', 'drive', 'link', 'not-ready', 'request', 'notice'];

type Graded = Pick<Finding, 'cause' | 'harmless'>;

/** Sorts the most serious first. */
export function bySeriousness(a: Graded, b: Graded): number {
  const rank = ({ cause, harmless }: Graded): number =>
    ORDER.indexOf(cause) + (harmless ? ORDER.length : 0);
  return rank(a) - rank(b);
}

export const fault = (cause: ErrorCause, description: string): Finding => ({ cause, description });
export const harmless = (cause: ErrorCause, description: string): Finding => ({
  cause,
  description,
  harmless: true,
});

export const TIMED_OUT = fault('link', 'The command timed out, which a stalled drive also causes');

/** The host bytes, by number, that Linux and ESXi share. */
export const hostBytes =
  'OK NO_CONNECT BUS_BUSY TIME_OUT BAD_TARGET ABORT PARITY ERROR RESET'.split(' ');

export const linuxHostBytes = [
  ...hostBytes,
  ...'BAD_INTR PASSTHROUGH SOFT_ERROR IMM_RETRY REQUEUE TRANSPORT_DISRUPTED'.split(' '),
  ...'TRANSPORT_FAILFAST TARGET_FAILURE NEXUS_FAILURE ALLOC_FAILURE MEDIUM_ERROR'.split(' '),
];

export function hostFinding(name: string): Finding | undefined {
  if (name === 'OK') return undefined;
  if (name === 'TIME_OUT') return TIMED_OUT;
  if (name === 'MEDIUM_ERROR') return fault('medium', 'Medium error');
  // The kernel derives these from the drive's answer, so they say nothing of the link.
  if (/^(?:TARGET|NEXUS|ALLOC)_FAILURE$/.test(name)) return undefined;
  return fault('link', `The adapter ended the command (${name})`);
}

/** From ATA's status and error registers. */
export function ataFinding(status: number, error: number): Finding | undefined {
  if (status & AtaStatusBit.busy) return undefined;
  if (status & AtaStatusBit.deviceFault)
    return fault('drive', 'The ATA drive reported a device fault');
  if (!(status & AtaStatusBit.error)) return undefined;
  if (error & AtaErrorBit.ICRC) return fault('link', 'Data was damaged on the cable (ICRC)');
  if (error & AtaErrorBit.UNC) return fault('medium', 'Unreadable block (UNC)');
  if (error & AtaErrorBit.IDNF)
    return fault('request', 'The ATA drive did not find the address (IDNF)');
  if (error & AtaErrorBit.ABRT) return harmless('request', 'The ATA drive aborted the command');
  return fault('notice', `ATA error ${hexNumber(error)}`);
}

const LINK_CODES = [0x08, 0x45, 0x47, 0x48, 0x4a, 0x4b, 0x4e];
const MEDIUM_CODES = [0x0c, 0x11, 0x31, 0x32];
const DRIVE_CODES = [0x3e, 0x40, 0x42, 0x44, 0x4c];
const FAILURE_PREDICTED = 0x5d;

export function senseFinding({
  key,
  asc = 0,
  ascq,
  ataStatus,
  description,
}: PartialSense): Finding {
  const ata = ataStatus && ataFinding(ataStatus.status, ataStatus.error);
  if (ata && key !== SenseKey.mediumError && key !== SenseKey.hardwareError) return ata;
  // The qualifier FFh marks a test of the warning itself.
  if (asc === FAILURE_PREDICTED && ascq !== 0xff) return fault('drive', description);
  if (key === SenseKey.mediumError) return fault('medium', description);
  if (key === SenseKey.noSense || key === SenseKey.recoveredError || key === SenseKey.unitAttention)
    return harmless('notice', description);
  if (LINK_CODES.includes(asc)) return fault('link', description);
  if (key === SenseKey.hardwareError || DRIVE_CODES.includes(asc))
    return fault('drive', description);
  if (MEDIUM_CODES.includes(asc)) return fault('medium', description);
  if (key === SenseKey.illegalRequest) return harmless('request', description);
  if (key === SenseKey.dataProtect) return fault('request', description);
  const isEmptyOrStarting = asc === 0x3a || (asc === 0x04 && ascq === 0x01);
  if (isEmptyOrStarting) return harmless('not-ready', description);
  return fault(key === SenseKey.notReady ? 'not-ready' : 'notice', description);
}

const ADVICE: Record<ErrorCause, string> = {
  medium:
    'The medium has bad blocks. Copy what you need now, then run `scsi health`, and plan to replace it.',
  drive:
    'The drive reports a fault of its own. Copy what you need now, then run `scsi health`, and plan to replace it.',
  link: 'Check the cable, the power, and the adapter or enclosure. A dying drive can look the same, so run `scsi health` too.',
  'not-ready': 'The unit could not do its work. Check its power, and ask it with `scsi ready`.',
  request:
    'The unit refused a command that mattered. Check for write protection, a reservation or a wrong size.',
  notice:
    'Something failed, and the log does not say why. Read the lines around it, and run `scsi health`.',
};

export function adviceFor({ cause, harmless }: Graded): string {
  if (!harmless) return ADVICE[cause];
  if (cause === 'request')
    return 'Nothing. A program asked for something that the unit does not offer.';
  if (cause === 'not-ready')
    return 'Nothing, unless the unit should have been ready, with a medium in it.';
  return 'Nothing, unless it keeps happening. Then run `scsi health`.';
}
