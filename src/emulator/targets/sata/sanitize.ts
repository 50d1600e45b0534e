import { slowEraseMs } from '../faults/faults.js';
import { isRunning, progressOf } from '../operations/operation.js';
import type { AtaState, StateStore } from '../state.js';
import {
  type AtaDisk,
  AtaError,
  type AtaHandler,
  type Outputs,
  type Registers,
} from './command.js';
import { spinUp } from './power.js';
import { changeAtaState, hasQuirk } from './state.js';
import { wipe } from './wipe.js';

export const SANITIZE = 0xb4;
const SANITIZE_MS = 1000;
const [CLEAR_FAILURE, FAILURE_MODE, INVERT, PASSES] = [0x01, 0x10, 0x80, 0x0f];
const [SUCCEEDED, RUNNING, NO_PROGRESS] = [0x8000, 0x4000, 0xffff];
const Reason = { unsuccessful: { lba: 1 }, unsupported: { lba: 2 } };

/** While a sanitize is running or has failed, the disk refuses access to its blocks. */
export function sanitizeState({ current }: StateStore): 'running' | 'failed' | undefined {
  const run = current.ata?.sanitize;
  if (run && isRunning(run)) return 'running';
  return run?.fails ? 'failed' : undefined;
}

function report(run: AtaState['sanitize']): Outputs {
  const progress = run && progressOf(run);
  if (progress !== undefined) return { count: RUNNING, lba: Math.floor(progress * NO_PROGRESS) };
  if (run?.fails) throw new AtaError(Reason.unsuccessful);
  return { count: run ? SUCCEEDED : 0, lba: NO_PROGRESS };
}

function status({ store }: AtaDisk, { count }: Registers): Outputs {
  if (hasQuirk(store, 'no-sanitize')) throw new AtaError();
  const failed = sanitizeState(store) === 'failed';
  if (count & CLEAR_FAILURE && failed && store.current.ata?.sanitize?.mayExit)
    changeAtaState(store, { sanitize: undefined });
  return report(store.current.ata?.sanitize);
}

function start(disk: AtaDisk, count: number, hasKey: boolean, pattern = 0): Outputs {
  const { store } = disk;
  const state = sanitizeState(store);
  const mayExit = (count & FAILURE_MODE) !== 0;
  if (hasQuirk(store, 'no-sanitize') || store.current.ata?.locked) throw new AtaError();
  if (!hasKey) throw new AtaError(Reason.unsupported);
  if (state === 'running') throw new AtaError();
  // After a failed sanitize that had FAILURE MODE clear, a new one may not set that bit.
  if (state === 'failed' && mayExit && !store.current.ata?.sanitize?.mayExit)
    throw new AtaError(Reason.unsuccessful);
  spinUp(disk);
  const fails = !wipe(disk, pattern);
  const sanitize = {
    since: Date.now(),
    lastsMs: slowEraseMs(store) ?? SANITIZE_MS,
    fails,
    mayExit,
  };
  changeAtaState(store, { sanitize });
  return report(sanitize);
}

function overwrite(disk: AtaDisk, { count, lba }: Registers): Outputs {
  const endsInverted = count & INVERT && (count & PASSES) % 2 === 0;
  const pattern = endsInverted ? ~lba >>> 0 : lba >>> 0;
  return start(disk, count, Math.floor(lba / 2 ** 32) === 0x4f57, pattern);
}

function keyed(features: number, key: number): AtaHandler {
  return {
    command: SANITIZE,
    features,
    run: (disk, { count, lba }) => start(disk, count, lba >>> 0 === key),
  };
}

export const sanitizeCommands: AtaHandler[] = [
  { command: SANITIZE, features: 0x00, run: status },
  keyed(0x11, 0x43727970), // CRYPTO SCRAMBLE EXT
  keyed(0x12, 0x426b4572), // BLOCK ERASE EXT
  { command: SANITIZE, features: 0x14, run: overwrite },
];
