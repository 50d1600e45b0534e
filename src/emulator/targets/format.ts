import { formatUnit } from '../../protocol/commands/block.js';
import type { BlockStore } from '../media/block-store.js';
import { checkWritable, MAX_TRANSFER_BYTES, onMedium } from './block.js';
import { type Handler, handle } from './handler.js';
import { readNumber } from './layout.js';
import { invalidField, invalidParameter, senses } from './senses.js';
import type { DataOut } from './unit.js';

/** FORMAT UNIT. An image has no defects to map out, so a defect list is taken and dropped. */
export function format(medium: () => BlockStore): Handler {
  return handle(formatUnit, ({ protection, formatData, longList }) => {
    if (protection !== 0) throw invalidField(formatUnit.declaration.fields.protection);
    const store = medium();
    checkWritable(store);
    const clear = (): void => onMedium(senses.formatFailed, () => store.erase(0, store.blocks));
    return formatData ? formatParameters(longList, clear) : clear();
  });
}

function formatParameters(long: boolean, clear: () => void): DataOut {
  const INITIALIZATION_PATTERN = 0x08;
  const lengthSize = long ? 4 : 2;
  return {
    wants: 2 * lengthSize,
    receive(header) {
      if (header[0] !== 0) throw invalidParameter(0);
      if ((header[1] ?? 0) & INITIALIZATION_PATTERN) throw invalidParameter(1);
      const wants = readNumber(header, lengthSize, lengthSize);
      if (wants % 4 !== 0 || wants > MAX_TRANSFER_BYTES) throw invalidParameter(lengthSize);
      return wants === 0 ? clear() : { wants, receive: clear };
    },
  };
}
