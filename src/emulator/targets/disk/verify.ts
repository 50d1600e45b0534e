import { ByteCheck } from '../../../protocol/byte-check.js';
import * as commands from '../../../protocol/commands/verify.js';
import type { BlockSource } from '../../media/block-store.js';
import * as block from '../block.js';
import { type Handler, handle } from '../handler.js';
import { invalidField, senses } from '../senses.js';
import { CheckCondition } from '../unit.js';

type VerifyFields = block.AddressedBlocks & { byteCheck: number };

/** VERIFY and WRITE AND VERIFY. Both test the medium and not the cache, so both flush. */
export function verifyCommands(medium: () => block.BlockMedium): Handler[] {
  const verify = (command: block.ExtentCommand): Handler =>
    handle(command, (fields) => {
      const { lba, byteCheck } = fields as VerifyFields;
      if (!Object.values<number>(ByteCheck).includes(byteCheck)) {
        throw invalidField(commands.verify10.declaration.fields.byteCheck);
      }
      const store = medium();
      const length = block.transferLength(store, fields, command);
      if (length === 0) return undefined;
      block.flush(store);
      if (byteCheck === ByteCheck.none) return void block.readBytes(store, lba, length);
      const repeats = byteCheck === ByteCheck.oneBlock;
      return block.wholeData(repeats ? store.blockSize : length, (data) =>
        compare(store, lba, repeats ? Buffer.alloc(length, data) : data),
      );
    });

  const writeAndVerify = (command: block.ExtentCommand): Handler =>
    handle(command, (fields) => {
      const { lba, byteCheck } = fields as VerifyFields;
      const store = medium();
      return block.blocksOut(store, fields, command, (data) => {
        block.writeBytes(store, lba, data, true);
        if (byteCheck === ByteCheck.none) block.readBytes(store, lba, data.length);
        else compare(store, lba, data);
      });
    });

  const { verify10, verify12, verify16 } = commands;
  const { writeAndVerify10, writeAndVerify12, writeAndVerify16 } = commands;
  return [
    ...[verify10, verify12, verify16].map(verify),
    ...[writeAndVerify10, writeAndVerify12, writeAndVerify16].map(writeAndVerify),
  ];
}

/** A miscompare gives the offset of the first byte that differs. */
export function compare(source: BlockSource, lba: number | bigint, expected: Uint8Array): void {
  const found = block.readBytes(source, lba, expected.length);
  if (found.equals(expected)) return;
  const information = found.findIndex((byte, at) => byte !== expected[at]);
  throw new CheckCondition({ ...senses.miscompare, information });
}
