import type { Outcome } from '../driver/transport.js';
import { ScsiError, TimeoutError, TransportError } from '../protocol/errors.js';
import { hexNumber } from '../protocol/hex.js';
import { Status } from '../protocol/status.js';
import type { SgReply } from './header.js';

/** What an outcome is judged against. */
export interface Sent {
  readonly path: string;
  readonly length: number;
  readonly timeoutMs: number;
}

const hostStatuses = [
  ['DID_OK', 'no error'],
  ['DID_NO_CONNECT', 'the device does not answer'],
  ['DID_BUS_BUSY', 'the bus stayed busy'],
  ['DID_TIME_OUT', 'the command timed out'],
  ['DID_BAD_TARGET', 'the device does not answer'],
  ['DID_ABORT', 'the command was aborted'],
  ['DID_PARITY', 'a parity error on the bus'],
  ['DID_ERROR', 'the adapter reported an error'],
  ['DID_RESET', 'the bus or the device was reset'],
  ['DID_BAD_INTR', 'an unexpected interrupt'],
  ['DID_PASSTHROUGH', 'the adapter failed the command'],
  ['DID_SOFT_ERROR', 'the adapter reported a passing error'],
  ['DID_IMM_RETRY', 'the adapter asked for a retry'],
  ['DID_REQUEUE', 'the adapter asked for a retry'],
  ['DID_TRANSPORT_DISRUPTED', 'the link was disrupted'],
  ['DID_TRANSPORT_FAILFAST', 'the link is down'],
  ['DID_TARGET_FAILURE', 'the target failed'],
  ['DID_NEXUS_FAILURE', 'this path to the target failed'],
  ['DID_ALLOC_FAILURE', 'the device has no space left'],
  ['DID_MEDIUM_ERROR', 'a medium error'],
  ['DID_TRANSPORT_MARGINAL', 'the link is unreliable'],
] as const;

const DID_NO_CONNECT = 0x01;
const DID_TIME_OUT = 0x03;
const DID_BAD_TARGET = 0x04;
const DRIVER_TIMEOUT = 0x06;
const DRIVER_SENSE = 0x08;
const noSense = new Uint8Array(0);
export const goneHint = 'Check its power and cable; `dmesg` says what the kernel saw.';
const unsureHint = 'The command may or may not have run; `dmesg` says what the kernel saw.';

/** Judges a reply in order: adapter, driver, then the unit's own status, sense and residual. */
export function classify(reply: SgReply, sense: Uint8Array, sent: Sent): Outcome {
  const { status, hostStatus, senseLength, residual } = reply;
  // The high bits are the advice of old kernels, not errors.
  const driverStatus = reply.driverStatus & 0x0f;
  if (hostStatus === DID_TIME_OUT || driverStatus === DRIVER_TIMEOUT) {
    throw new TimeoutError(`${sent.path}: the command timed out after ${sent.timeoutMs / 1000} s`, {
      hint: 'It was aborted, and may have run in part. Allow more time if the device is slow.',
    });
  }
  if (hostStatus !== 0 && !restatesStatus(reply)) throw hostError(sent.path, hostStatus);
  if (driverStatus !== 0 && driverStatus !== DRIVER_SENSE && status === Status.good) {
    throw new TransportError(
      `${sent.path}: the adapter's driver failed (driver status ${hexNumber(driverStatus)})`,
      { hint: unsureHint },
    );
  }
  return {
    status,
    count: sent.length - Math.min(Math.max(residual, 0), sent.length),
    sense: senseLength === 0 ? noSense : sense.slice(0, senseLength),
  };
}

/** Kernels before 6.1 derive these four from the unit's own answer, which says more. */
function restatesStatus({ hostStatus, status }: SgReply): boolean {
  return hostStatus >= 0x10 && hostStatus <= 0x13 && status !== Status.good;
}

function hostError(path: string, hostStatus: number): ScsiError {
  const [name, meaning] = hostStatuses[hostStatus] ?? [
    `host status ${hexNumber(hostStatus)}`,
    'the adapter failed',
  ];
  const message = `${path}: ${meaning} (${name})`;
  return hostStatus === DID_NO_CONNECT || hostStatus === DID_BAD_TARGET
    ? new ScsiError('ENXIO', message, { hint: goneHint })
    : new TransportError(message, { hint: unsureHint });
}

/** The error for a command that the kernel itself turned down. */
export function refusal(path: string, code: string): ScsiError {
  switch (code) {
    case 'ENODEV':
    case 'ENXIO':
      return new ScsiError('ENXIO', `${path}: the device is gone or offline`, { hint: goneHint });
    case 'EPERM':
    case 'EACCES':
      return new ScsiError(code, `${path}: the kernel does not let this user send that command`, {
        hint: 'Get read and write access to the sg node, or run as root (in a container, with CAP_SYS_RAWIO). A program that changes its user must open the device again.',
      });
    case 'EINVAL':
    case 'ENOMEM':
    case 'EMSGSIZE':
      return new ScsiError(code, `${path}: the kernel refused the command (${code})`, {
        hint: 'The CDB or the transfer may be longer than the adapter takes.',
      });
    default:
      return new ScsiError(code, `${path}: the kernel failed the command (${code})`, {
        hint: unsureHint,
      });
  }
}
