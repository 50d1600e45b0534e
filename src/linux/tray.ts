import type { Outcome, Request } from '../driver/transport.js';
import { CheckConditionError } from '../protocol/errors.js';
import { decodeSense, SenseKey } from '../protocol/sense.js';
import { Status } from '../protocol/status.js';
import type { Channel } from './channel.js';
import { CDROM_LOCKDOOR } from './ioctls.js';
import { classify, refusal } from './outcome.js';
import { errnoName, syscalls } from './syscalls.js';
import { attribute, type SysfsUnit } from './sysfs.js';

const preventAllowOpcode = 0x1e;
const kernelTimeoutMs = 10_000;

export function isPrevent({ cdb }: Request): boolean {
  return cdb[0] === preventAllowOpcode && ((cdb[4] ?? 0) & 1) === 1;
}

/** Whether this is, byte for byte, one of the two commands that CDROM_LOCKDOOR sends. */
export function isDoorCommand({ cdb, direction }: Request): boolean {
  return (
    cdb[0] === preventAllowOpcode &&
    cdb.length === 6 &&
    direction === 'none' &&
    cdb.every((byte, index) => index === 0 || byte <= (index === 4 ? 1 : 0))
  );
}

/**
 * Has the kernel send a PREVENT or ALLOW for us. Only then does it know of the lock: otherwise it
 * unlocks the tray at the block node's last close, and goes on keeping a lock that udev made.
 */
export async function sendAsDoorLock(
  request: Request,
  unit: SysfsUnit,
  blockFd: number,
  channel: Channel,
): Promise<Outcome> {
  // The ioctl would hide a unit attention or a deferred error, and either is this command's answer.
  const ready = await channel.execute({ ...request, cdb: new Uint8Array(6), effect: 'query' });
  const pending = decodeSense(ready.sense);
  if (pending?.key === SenseKey.unitAttention || pending?.deferred) return ready;

  const sentSoFar = (): string | undefined => attribute(unit.folder, 'iorequest_cnt');
  const before = sentSoFar();
  const result = await syscalls().slowIoctl(blockFd, CDROM_LOCKDOOR, isPrevent(request) ? 1n : 0n);
  // The kernel sends nothing to a drive that it believes has no lock. Let the drive answer.
  if (before !== undefined && before === sentSoFar()) return channel.execute(request);
  if (result < 0) throw refusal(unit.path, errnoName(result));

  const reply = {
    id: 0,
    status: result & 0xff,
    hostStatus: (result >> 16) & 0xff,
    driverStatus: 0,
    senseLength: 0,
    residual: 0,
  };
  const sent = { path: unit.path, length: 0, timeoutMs: kernelTimeoutMs };
  const outcome = classify(reply, new Uint8Array(0), sent);
  if (outcome.status !== Status.checkCondition) return outcome;
  // Only sending it again would fetch the sense, and that is for the caller to choose.
  throw new CheckConditionError(
    `${unit.path} refused to ${isPrevent(request) ? 'lock' : 'unlock'} its tray, and Linux does not pass on the sense`,
    null,
    {
      hint: pending
        ? `Just before, the drive reported this: ${pending.description}.`
        : 'Send it again: if the drive has no lock, it can then say so itself.',
    },
  );
}
