// What a sanitize, a lock and SECURITY ERASE PREPARE mean for the commands that follow them.
import { SenseKey } from '../../../protocol/sense.js';
import { CheckCondition } from '../unit.js';
import { type AtaDisk, AtaError } from './command.js';
import { IDENTIFY_DEVICE } from './identify.js';
import { SANITIZE, sanitizeState } from './sanitize.js';
import { ERASE_UNIT } from './security.js';
import { setAtaState } from './state.js';

const refusals = {
  running: { key: SenseKey.notReady, asc: 0x04, ascq: 0x1b },
  failed: { key: SenseKey.mediumError, asc: 0x31, ascq: 0x03 },
  locked: { key: SenseKey.illegalRequest, asc: 0x74, ascq: 0x79 },
};

export function admitAtaCommand({ store }: AtaDisk, command: number): void {
  if (command !== ERASE_UNIT) setAtaState(store, 'prepared', false);
  if (sanitizeState(store) === 'running' && command !== SANITIZE && command !== IDENTIFY_DEVICE)
    throw new AtaError();
}

export function admitBlockAccess({ store }: AtaDisk): void {
  setAtaState(store, 'prepared', false);
  const why = store.current.ata?.locked ? 'locked' : sanitizeState(store);
  if (why) throw new CheckCondition(refusals[why]);
}
