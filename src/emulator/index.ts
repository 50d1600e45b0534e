import type { Transport } from '../driver/transport.js';
import type { TraceListener } from '../protocol/trace.js';
import { isRoot } from './caller.js';
import { machineHome } from './machine/machine.js';
import { openStored } from './stored-machine.js';

/** Opens `emu:NAME` or `emu:ID[:LUN]` of the stored machine. */
export async function openEmulated(
  name: string,
  { uid, trace }: { uid?: number; trace?: TraceListener } = {},
): Promise<Transport> {
  return openStored(machineHome(), name, isRoot(uid), trace);
}
