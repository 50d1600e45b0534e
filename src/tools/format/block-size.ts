import type { Device } from '../../driver/device.js';
import { modeSelect6, modeSelect10 } from '../../protocol/commands/primary.js';
import { uint, writeField } from '../../protocol/fields.js';
import { lacksCommand } from '../modes/read.js';

const DESCRIPTOR_LENGTH = 8;

/** MODE SELECT with a block descriptor and no page, in both of its forms. */
export const descriptorForms = [
  { command: modeSelect10, header: 8 },
  { command: modeSelect6, header: 4 },
].map(({ command, header }) => ({
  command,
  blank: Uint8Array.from({ length: header + DESCRIPTOR_LENGTH }, (_, at) =>
    at === header - 1 ? DESCRIPTOR_LENGTH : 0,
  ),
  fields: { blocks: uint(header, 4), blockSize: uint(header + 5, 3) },
}));

/** Sets the block size of the next format. With a new size, 0 blocks asks for as many as fit. */
export async function selectBlockSize(
  device: Device,
  blockSize: number,
  blocks = 0,
): Promise<void> {
  for (const [index, { command, blank, fields }] of descriptorForms.entries()) {
    const list = Uint8Array.from(blank);
    writeField(list, fields.blocks, blocks);
    writeField(list, fields.blockSize, blockSize);
    try {
      await device.send(command({ parameterListLength: list.length }, list));
      return;
    } catch (error) {
      if (!lacksCommand(error) || index === descriptorForms.length - 1) throw error;
    }
  }
}
