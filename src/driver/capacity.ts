import { readCapacity10, readCapacity16 } from '../protocol/commands/block.js';
import type { Command } from '../protocol/define.js';
import { MalformedError } from '../protocol/errors.js';
import type { CapacityReply } from '../protocol/replies/capacity.js';

export interface Sender {
  readonly name: string;
  send<Reply>(command: Command<Reply>): Promise<Reply>;
}

export interface Capacity extends CapacityReply {
  blocks: bigint;
  blockSize: number;
  bytes: bigint;
}

/** Asks READ CAPACITY(10), then (16) if the unit is too large for that. */
export async function readCapacity(device: Sender): Promise<Capacity> {
  let reply = await device.send(readCapacity10());
  if (reply.lastLba === 0xffffffffn) reply = await device.send(readCapacity16());
  const { blocks, blockSize } = reply;
  if (blocks === undefined || !blockSize) {
    const fault = blockSize === 0 ? 'gives a block size of 0' : 'is cut short';
    throw new MalformedError(`the READ CAPACITY reply of ${device.name} ${fault}`, {
      hint: 'The medium may be blank or unformatted.',
    });
  }
  return { ...reply, blocks, blockSize, bytes: blocks * BigInt(blockSize) };
}
