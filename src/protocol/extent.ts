import { compareAndWrite, orWrite16, writeAtomic16 } from './commands/atomic.js';
import * as block from './commands/block.js';
import { preFetch10, preFetch16 } from './commands/cache.js';
import { readCd } from './commands/cdrom.js';
import { writeSame10, writeSame16 } from './commands/provisioning.js';
import * as verify from './commands/verify.js';
import type { Declaration } from './define.js';

/** The blocks that a CDB names. */
export interface Extent {
  readonly lba: number;
  readonly blocks: number;
  readonly writes: boolean;
}

interface Addressing {
  readonly declaration: Pick<Declaration, 'opcode' | 'effect'>;
  parse(cdb: Uint8Array): { lba: number | bigint; blocks: number };
}

const { read6, read10, read12, read16, write6, write10, write12, write16 } = block;
const { verify10, verify12, verify16, writeAndVerify10, writeAndVerify12, writeAndVerify16 } =
  verify;

function finder(commands: readonly Addressing[]): (cdb: Uint8Array) => Extent | undefined {
  const byOpcode = new Map(commands.map((command) => [command.declaration.opcode, command]));
  return (cdb) => {
    const command = byOpcode.get(cdb[0] ?? 0);
    if (!command) return undefined;
    const { lba, blocks } = command.parse(cdb);
    return { lba: Number(lba), blocks, writes: command.declaration.effect === 'destructive' };
  };
}

/** Of a command whose data is its blocks, one for one. Undefined for any other. */
export const extentOf = finder([
  ...[read6, read10, read12, read16, readCd],
  ...[write6, write10, write12, write16],
  ...[writeAndVerify10, writeAndVerify12, writeAndVerify16, orWrite16],
]);

const indivisible = finder([verify10, verify12, verify16, compareAndWrite, writeAtomic16]);
const openEnded = finder([writeSame10, writeSame16, preFetch10, preFetch16]);

/** The blocks that a CDB reads or writes, whatever data it moves. Up to the end is `Infinity`. */
export function reachOf(cdb: Uint8Array): Extent | undefined {
  const open = openEnded(cdb);
  if (open) return { ...open, blocks: open.blocks || Number.POSITIVE_INFINITY };
  return extentOf(cdb) ?? indivisible(cdb);
}
