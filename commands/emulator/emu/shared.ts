import { sizeOption } from '../../../src/cli/options.js';
import { byteSize } from '../../../src/cli/text.js';
import type { EmulatedUnit } from '../../../src/tools/emulator/units.js';

export const unit = {
  type: 'string',
  value: 'UNIT',
  demandOption: true,
  describe: 'emu:NAME or emu:ID[:LUN]; emu: may be left out',
} as const;

export const mediumOptions = {
  writable: { type: 'boolean', describe: 'Let the image be changed; else it is write-protected' },
  'block-size': sizeOption('block-size', '256, 512, 520, 1024, 2048 or 4096'),
  size: sizeOption('size', 'The size of a blank medium, or how much of the image to use'),
} as const;

export function mediumText({
  medium,
  image,
  blocks,
  blockSize,
  writable,
  ejected,
}: EmulatedUnit): string {
  if (medium === null) return '';
  if (medium === 'none') return 'no medium';
  const notes = [
    blocks && blockSize && byteSize(blocks * blockSize),
    writable ? 'writable' : 'write-protected',
    ejected && 'ejected',
  ];
  return `${image ?? 'the demo disc'} (${notes.filter(Boolean).join(', ')})`;
}
