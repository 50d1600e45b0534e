import type { ResetScope, Transport } from '../driver/transport.js';
import { ScsiError, TransportError } from '../protocol/errors.js';
import { LocalHold } from './holds.js';
import { claimIdentity } from './identity.js';
import { limits } from './limits.js';
import { logIn } from './login.js';
import { TaskRequest, TaskResponse } from './pdu.js';
import type { InitiatorSession } from './session.js';
import { parseIscsiUrl } from './url.js';

const QUEUE_DEPTH = 8;

/** One LUN, in a session of its own. */
export async function openIscsi(text: string, initiatorName?: string): Promise<Transport> {
  const url = parseIscsiUrl(text);
  const { name, target, lun } = url;
  const identity = claimIdentity(url, initiatorName);
  const session = await logIn(url, identity).catch((error: unknown) => {
    identity.release();
    throw error;
  });
  const held = new LocalHold(name, [session.peer, target.toLowerCase(), lun]);
  const transport: Transport = {
    // The target decides what a login may do.
    privileged: true,
    maxTransfer: limits.transfer,
    queueDepth: QUEUE_DEPTH,
    execute(request) {
      try {
        identity.admit(request.cdb);
      } catch (error) {
        return Promise.reject(error);
      }
      return session.execute(lun, request);
    },
    hold: async (hold) => held.take(hold),
    reset: (scope) => reset(session, lun, scope),
    async close() {
      await session.close();
      identity.release();
      held.release();
    },
  };
  try {
    held.take('shared');
  } catch (error) {
    await transport.close();
    throw error;
  }
  return transport;
}

async function reset(session: InitiatorSession, lun: number, scope: ResetScope): Promise<void> {
  const { name } = session;
  if (scope !== 'unit' && scope !== 'target') {
    throw new ScsiError(
      'ENOTSUP',
      `${name} has no ${scope} to reset: iSCSI resets a unit or its target`,
    );
  }
  const response = await (scope === 'unit'
    ? session.manage(TaskRequest.resetUnit, lun)
    : session.manage(TaskRequest.warmReset, 0));
  if (response === TaskResponse.complete) return;
  if (response === TaskResponse.notSupported)
    throw new ScsiError('ENOTSUP', `${name} does not support a ${scope} reset`);
  if (response === TaskResponse.noSuchLun)
    throw new ScsiError('ENXIO', `there is no unit at ${name}`);
  throw new TransportError(
    `${name} refused a ${scope} reset (task management response ${response})`,
  );
}
