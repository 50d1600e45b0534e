import * as commands from '../../protocol/commands/block.js';
import type { Builder } from '../../protocol/define.js';
import { errorCode } from '../../protocol/errors.js';
import type { Field } from '../../protocol/fields.js';
import type { SenseInput } from '../../protocol/sense-encoder.js';
import type { BlockSource, BlockStore } from '../media/block-store.js';
import { BlankCheck } from '../media/write-once.js';
import { type Handler, handle } from './handler.js';
import { bigEndian, zeros } from './layout.js';
import { invalidField, senses } from './senses.js';
import { CheckCondition, type DataOut } from './unit.js';

/** The most that one READ or WRITE may move. */
export const MAX_TRANSFER_BYTES = 8 * 1024 * 1024;

const NO_SPACE = ['ENOSPC', 'EDQUOT', 'EFBIG'];

type ExtentFields = { lba: Field<number | bigint>; blocks: Field<number> };
export type ExtentCommand = Pick<Builder<ExtentFields>, 'declaration' | 'parse'>;
export type AddressedBlocks = { lba: number | bigint; blocks: number };
type BlockAccess = AddressedBlocks & { forceUnitAccess?: boolean };

/** Blocks as a unit sees them: it may hold back writes that the store itself would take. */
export interface BlockMedium extends BlockStore {
  readonly softwareProtected?: boolean;
}

// In all of these, `medium` gives the medium or throws the reason why the unit is not ready.

export function readCommands(
  medium: () => BlockSource | BlockMedium,
  reads: ExtentCommand[],
): Handler[] {
  let scratch = new Uint8Array(0);
  return reads.map((command) =>
    handle(command, (extent: BlockAccess) => {
      const source = medium();
      const length = transferLength(source, extent, command);
      if (length === 0) return undefined;
      if (extent.forceUnitAccess && 'flush' in source) flush(source);
      if (scratch.length < length) scratch = new Uint8Array(length);
      const data = scratch.length === length ? scratch : scratch.subarray(0, length);
      onMedium(senses.readError, () => source.read(Number(extent.lba), data));
      return data;
    }),
  );
}

export function writeCommands(medium: () => BlockMedium, caches: () => boolean): Handler[] {
  const { write6, write10, write12, write16, synchronizeCache10 } = commands;
  const write = (command: ExtentCommand): Handler =>
    handle(command, (extent: BlockAccess) => {
      const store = medium();
      return blocksOut(store, extent, command, (data) =>
        writeBytes(store, extent.lba, data, extent.forceUnitAccess || !caches()),
      );
    });
  return [
    ...[write6, write10, write12, write16].map(write),
    synchronize(medium, synchronizeCache10),
  ];
}

export function synchronize(medium: () => BlockMedium, command: ExtentCommand): Handler {
  return handle(command, (extent) => {
    const store = medium();
    checkExtent(store, extent);
    flush(store);
  });
}

/** Checks a command that writes the blocks it is sent, and asks for them. */
export function blocksOut(
  store: BlockMedium,
  extent: AddressedBlocks,
  command: ExtentCommand,
  receive: (data: Uint8Array) => void,
): DataOut | undefined {
  const wants = transferLength(store, extent, command);
  checkWritable(store);
  return wants === 0 ? undefined : { wants, receive };
}

/** Asks for data out, and refuses the command unless all of it arrives. */
export function wholeData(wants: number, use: (data: Uint8Array) => void): DataOut {
  return {
    wants,
    receive(data) {
      if (data.length < wants) throw new CheckCondition(senses.shortData);
      use(data);
    },
  };
}

export function readBytes(
  source: BlockSource,
  lba: AddressedBlocks['lba'],
  length: number,
): Buffer {
  const data = Buffer.allocUnsafe(length);
  onMedium(senses.readError, () => source.read(Number(lba), data));
  return data;
}

export function writeBytes(
  store: BlockStore,
  lba: AddressedBlocks['lba'],
  data: Uint8Array,
  durable: boolean,
): void {
  onMedium(senses.writeError, () => {
    store.write(Number(lba), data);
    if (durable) store.flush();
  });
}

export function capacity10(medium: () => BlockSource): Handler {
  return handle(commands.readCapacity10, ({ lba, partialMedium }) => {
    if (lba !== 0 && !partialMedium) {
      throw invalidField(commands.readCapacity10.declaration.fields.lba);
    }
    const source = medium();
    checkExtent(source, { lba, blocks: 0 });
    const last = Math.min(source.blocks - 1, 0xffffffff);
    return [...bigEndian(last, 4), ...bigEndian(source.blockSize, 4)];
  });
}

interface CapacityDetails {
  /** Unmapped blocks read as zeros. */
  thin?: boolean;
  protection?: number;
  /** Logical blocks in a physical one, as a power of 2. */
  exponent?: number;
}

export function capacity16(medium: () => BlockSource, details?: () => CapacityDetails): Handler {
  return handle(commands.readCapacity16, () => {
    const { blocks, blockSize } = medium();
    const { thin, protection = 0, exponent = 0 } = details?.() ?? {};
    return [
      ...bigEndian(blocks - 1, 8),
      ...bigEndian(blockSize, 4),
      protection === 0 ? 0 : ((protection - 1) << 1) | 1,
      exponent,
      thin ? 0xc0 : 0,
      ...zeros(17),
    ];
  });
}

export function flush(store: BlockStore): void {
  if (!store.writeProtected) onMedium(senses.writeError, () => store.flush());
}

export function checkWritable({ writeProtected, softwareProtected }: BlockMedium): void {
  if (writeProtected) throw new CheckCondition(senses.writeProtected);
  if (softwareProtected) throw new CheckCondition(senses.softwareProtected);
}

/** For the device-specific byte of the mode header. */
export function writeProtectBit(store: BlockMedium | undefined): number {
  return store?.writeProtected || store?.softwareProtected ? 0x80 : 0;
}

export function checkExtent(source: BlockSource, { lba, blocks }: AddressedBlocks): void {
  if (Number(lba) + Math.max(blocks, 1) > source.blocks) {
    throw new CheckCondition(senses.outOfRange);
  }
}

export function transferLength(
  source: BlockSource,
  extent: AddressedBlocks,
  command: ExtentCommand,
): number {
  checkExtent(source, extent);
  const length = extent.blocks * source.blockSize;
  if (length > MAX_TRANSFER_BYTES) throw invalidField(command.declaration.fields.blocks);
  return length;
}

/** To the initiator, a file that cannot grow is a thin unit out of space; any other failure, a bad medium. */
export function onMedium(sense: SenseInput, access: () => void): void {
  try {
    access();
  } catch (error) {
    if (error instanceof BlankCheck) {
      throw new CheckCondition({ ...senses.blankCheck, information: error.lba });
    }
    const code = errorCode(error);
    if (code === undefined) throw error;
    throw new CheckCondition(NO_SPACE.includes(code) ? senses.noSpace : sense);
  }
}
