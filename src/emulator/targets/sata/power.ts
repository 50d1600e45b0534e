import { flush } from '../block.js';
import { abortRun } from '../operations/operation.js';
import type { AtaDisk, AtaHandler } from './command.js';
import { setAtaState } from './state.js';

const Command = {
  standbyImmediate: 0xe0,
  idleImmediate: 0xe1,
  checkPowerMode: 0xe5,
  flushCache: 0xe7,
  flushCacheExt: 0xea,
};
const PowerMode = { standby: 0x00, activeOrIdle: 0xff };

export function spinUp({ store }: AtaDisk): undefined {
  setAtaState(store, 'standby', false);
}

export function spinDown(disk: AtaDisk): undefined {
  flushCache(disk);
  disk.store.update(({ selfTests }) => abortRun(selfTests?.[0], 'command'));
  setAtaState(disk.store, 'standby', true);
}

function flushCache({ image }: AtaDisk): undefined {
  flush(image);
}

export const powerCommands: AtaHandler[] = [
  { command: Command.standbyImmediate, run: spinDown },
  { command: Command.idleImmediate, run: spinUp },
  {
    command: Command.checkPowerMode,
    run: ({ store }) => ({
      count: store.current.ata?.standby ? PowerMode.standby : PowerMode.activeOrIdle,
    }),
  },
  { command: Command.flushCache, run: flushCache },
  { command: Command.flushCacheExt, run: flushCache },
];
