import * as commands from '../../../protocol/commands/copy.js';
import { DeviceType } from '../../../protocol/device-type.js';
import * as block from '../block.js';
import { findCopy, keepCopy } from '../copy-results.js';
import { Faults } from '../faults/faults.js';
import { type Context, type Handler, handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import { invalidField, senses } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import * as lists from './copy-list.js';
import { deallocate } from './provisioning.js';

const CopyStatus = { good: 1, failed: 2 } as const;
const SUPPORTS_NO_LIST_ID = 0x01;
const IN_BYTES = 0;

/** A copy manager that reaches only its own disk, which a list names by `designator`. */
export function copyCommands(
  store: StateStore,
  medium: () => block.BlockMedium,
  caches: () => boolean,
  designator: () => readonly number[],
): Handler[] {
  function checkTarget(disk: block.BlockMedium, target: lists.CopyTarget | undefined): void {
    if (!target) throw new CheckCondition(senses.noSuchCopyTarget);
    if (!Buffer.from(designator()).equals(target.designator)) {
      throw new CheckCondition(senses.copyTargetUnreachable);
    }
    if (target.deviceType !== DeviceType.disk || target.blockSize !== disk.blockSize) {
      throw new CheckCondition(senses.wrongCopyTargetType);
    }
  }

  /** Checks ranges and faults here, since `withFaults` sees only the blocks that a CDB names. */
  function checkBlocks(disk: block.BlockMedium, segment: lists.CopySegment, cdb: Uint8Array): void {
    const faults = new Faults(store);
    const { from, to, blocks } = segment;
    for (const extent of [
      { lba: Number(from), blocks, writes: false },
      { lba: Number(to), blocks, writes: true },
    ]) {
      if (extent.lba + blocks > disk.blocks) throw new CheckCondition(senses.copyAborted);
      if (!faults.strike('bad-block', { cdb, extent })) continue;
      faults.countError(extent.writes ? 'write' : 'read');
      throw new CheckCondition(senses.copyTargetFailed);
    }
  }

  function copy(disk: block.BlockMedium, list: Uint8Array, { cdb, initiator }: Context): void {
    const { listId, targets, segments } = lists.parseCopyList(list, disk.blockSize);
    const result = { initiator, failed: true, segments: 0, bytes: 0 };
    try {
      for (const segment of segments) {
        result.segments++;
        checkTarget(disk, targets[segment.source]);
        checkTarget(disk, targets[segment.destination]);
        if (segment.blocks === 0) continue;
        checkBlocks(disk, segment, cdb);
        result.bytes += move(disk, segment);
      }
      if (!caches()) block.flush(disk);
      result.failed = false;
    } finally {
      if (listId !== undefined) keepCopy(store, { ...result, listId });
    }
  }

  return [
    handle(commands.extendedCopy, ({ parameterListLength: length }, context) => {
      const disk = medium();
      block.checkWritable(disk);
      if (length === 0) return undefined;
      if (length < lists.HEADER_BYTES || length > lists.HEADER_BYTES + lists.MAX_DESCRIPTOR_BYTES) {
        throw new CheckCondition(senses.listLength);
      }
      return block.wholeData(length, (list) => copy(disk, list, context));
    }),
    handle(commands.receiveCopyStatus, ({ listId }, { initiator }) => {
      const result = findCopy(store, initiator, listId);
      if (!result) throw invalidField(commands.receiveCopyStatus.declaration.fields.listId);
      return counted(4, [
        result.failed ? CopyStatus.failed : CopyStatus.good,
        ...[...bigEndian(result.segments, 2), IN_BYTES, ...bigEndian(result.bytes, 4)],
      ]);
    }),
    handle(commands.receiveCopyParameters, () => operatingParameters(medium().blockSize)),
  ];
}

/** Reads all before it writes, so the two ranges may overlap. Returns the bytes moved. */
function move(disk: block.BlockMedium, { from, to, blocks }: lists.CopySegment): number {
  const data = block.readBytes(disk, from, blocks * disk.blockSize);
  // A copy of deallocated blocks must not make a sparse image grow.
  if (data.equals(Buffer.alloc(data.length))) deallocate(disk, Number(to), blocks);
  else block.writeBytes(disk, to, data, false);
  return data.length;
}

function operatingParameters(blockSize: number): number[] {
  return counted(4, [
    ...[SUPPORTS_NO_LIST_ID, ...zeros(3)],
    ...[...bigEndian(lists.MAX_TARGETS, 2), ...bigEndian(lists.MAX_SEGMENTS, 2)],
    ...[...bigEndian(lists.MAX_DESCRIPTOR_BYTES, 4), ...bigEndian(block.MAX_TRANSFER_BYTES, 4)],
    ...zeros(14), // no inline data, held data or tapes
    ...[...bigEndian(1, 2), 1], // one copy at a time
    ...[Math.floor(Math.log2(blockSize)), ...zeros(5)],
    ...counted(1, Object.values(lists.DescriptorType)),
  ]);
}
