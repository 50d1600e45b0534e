import { ATA_SECTOR } from './identify.js';

/** The blocks that a disk has without its configuration overlay. Undefined if the reply is no such data. */
export function decodeOverlayBlocks(reply: Uint8Array): { blocks: bigint } | undefined {
  if (reply.length < ATA_SECTOR) return undefined;
  // Words 3 to 6 hold the last LBA, which has at most 48 bits.
  const last = Buffer.from(reply).readBigUInt64LE(6);
  return last > 0n && last < 2n ** 48n ? { blocks: last + 1n } : undefined;
}
