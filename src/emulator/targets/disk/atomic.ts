import { compareAndWrite, orWrite16, writeAtomic16 } from '../../../protocol/commands/atomic.js';
import * as block from '../block.js';
import { type Handler, handle } from '../handler.js';
import { invalidField } from '../senses.js';
import { compare } from './verify.js';

/** Each reads and writes in one step, once all its data is in, so no command can come between. */
export function atomicCommands(medium: () => block.BlockMedium, caches: () => boolean): Handler[] {
  return [
    handle(compareAndWrite, (fields) => {
      const store = medium();
      const length = block.transferLength(store, fields, compareAndWrite);
      block.checkWritable(store);
      if (length === 0) return undefined;
      return block.wholeData(2 * length, (data) => {
        compare(store, fields.lba, data.subarray(0, length));
        const durable = fields.forceUnitAccess || !caches();
        block.writeBytes(store, fields.lba, data.subarray(length), durable);
      });
    }),
    handle(orWrite16, (fields) => {
      const store = medium();
      return block.blocksOut(store, fields, orWrite16, (data) => {
        const merged = block.readBytes(store, fields.lba, data.length);
        for (let at = 0; at < merged.length; at++) merged[at] = (merged[at] ?? 0) | (data[at] ?? 0);
        block.writeBytes(store, fields.lba, merged, fields.forceUnitAccess || !caches());
      });
    }),
    handle(writeAtomic16, (fields) => {
      if (fields.boundary !== 0) throw invalidField(writeAtomic16.declaration.fields.boundary);
      const store = medium();
      const length = block.transferLength(store, fields, writeAtomic16);
      block.checkWritable(store);
      if (length === 0) return undefined;
      return block.wholeData(length, (data) => {
        const before = block.readBytes(store, fields.lba, length);
        try {
          block.writeBytes(store, fields.lba, data, fields.forceUnitAccess || !caches());
        } catch (error) {
          // The host's disk can fill up midway, so restore the old data. The blocks that were
          // overwritten already have space, so this write reaches at least those.
          block.writeBytes(store, fields.lba, before, false);
          throw error;
        }
      });
    }),
  ];
}
