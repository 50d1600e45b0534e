import type { Transport } from '../driver/transport.js';
import { claimIdentity } from './identity.js';
import { limits } from './limits.js';
import { logIn } from './login.js';
import type { IscsiPortal } from './url.js';

/**
 * Gives `ask` a transport to any LUN of the portal's target, for queries. These share one login
 * with a spare ISID and take no locks, so a listing does not disturb other handles.
 */
export async function browseTarget<Result>(
  portal: IscsiPortal,
  timeoutMs: number,
  ask: (transportOf: (lun: number) => Transport) => Promise<Result>,
): Promise<Result> {
  const session = await logIn(portal, claimIdentity());
  try {
    return await ask((lun) => ({
      privileged: false,
      maxTransfer: limits.transfer,
      queueDepth: 1,
      execute: (request) => session.execute(lun, { ...request, timeoutMs }),
      hold: async () => {},
      close: async () => {},
    }));
  } finally {
    await session.close();
  }
}
