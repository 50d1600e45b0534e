import type { ResetScope } from '../driver/transport.js';
import { ScsiError } from '../protocol/errors.js';
import { SG_SCSI_RESET } from './ioctls.js';
import { refusal } from './outcome.js';
import { errnoName, syscalls } from './syscalls.js';

const codes: Record<ResetScope, number> = { unit: 1, bus: 2, host: 3, target: 4 };
/** Without it, the kernel answers a reset that fails with the next wider one. */
const NO_ESCALATE = 0x100;

export async function resetThrough(fd: number, path: string, scope: ResetScope): Promise<void> {
  const argument = Buffer.from(new SharedArrayBuffer(4));
  const code = new Int32Array(argument.buffer).fill(codes[scope] | NO_ESCALATE);
  const result = await syscalls().slowIoctl(fd, SG_SCSI_RESET, syscalls().address(argument));
  // Using the buffer here keeps it from being collected while the ioctl runs.
  code.fill(0);
  if (result >= 0) return;
  if (errnoName(result) !== 'EIO') throw refusal(path, errnoName(result));
  throw new ScsiError('EIO', `the ${scope} reset of ${path} failed, or its adapter has none`, {
    hint: 'Nothing wider was tried. `dmesg` says what the kernel saw.',
  });
}
