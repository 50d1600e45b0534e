import * as block from './commands/block.js';
import { readCd } from './commands/cdrom.js';

/** The blocks that a READ, READ CD or WRITE names. */
export interface Extent {
  readonly lba: number;
  readonly blocks: number;
  readonly writes: boolean;
}

const { read6, read10, read12, read16, write6, write10, write12, write16 } = block;
const byOpcode = new Map(
  [read6, read10, read12, read16, write6, write10, write12, write16, readCd].map((command) => [
    command.declaration.opcode,
    command,
  ]),
);

/** Undefined for any other command. */
export function extentOf(cdb: Uint8Array): Extent | undefined {
  const command = byOpcode.get(cdb[0] ?? 0);
  if (!command) return undefined;
  const { lba, blocks } = command.parse(cdb);
  return { lba: Number(lba), blocks, writes: command.declaration.effect === 'destructive' };
}
