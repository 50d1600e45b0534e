import { byteSize, printable } from '../../src/cli/text.js';
import { counted } from '../../src/tools/shared/counted.js';
import type { BlockRun, SurfaceRecord, SurfaceRegion } from '../../src/tools/surface/record.js';
import { blocksIn } from '../../src/tools/surface/runs.js';
import { rangesText } from '../setup/ranges.js';

const MAP_COLUMNS = 64;

export function surfaceText(record: SurfaceRecord): string {
  const { device, lba, count, blocks, blockSize, method, badBlocks, weakBlocks, regions } = record;
  const slow = regions.filter((region) => region.slow);
  const slowest = Math.max(...regions.map(({ slowestMs }) => slowestMs));
  const extent =
    count === blocks
      ? `all ${counted(count, 'block')}`
      : `${count} of ${blocks} blocks from ${lba}`;
  const listed = (label: string, runs: BlockRun[]): string | false =>
    runs.length > 0 && `${label}, ${counted(blocksIn(runs), 'block')}: ${rangesText(runs)}`;
  return [
    `${device}: ${record.verdict}; scanned ${extent} (${byteSize(count * blockSize)}) with ${method.toUpperCase()}`,
    ...map(record),
    `. good  s slow  w weak  X bad; the slowest command took ${slowest} ms`,
    listed('Bad', badBlocks) || 'No bad blocks were found.',
    listed('Weak', weakBlocks),
    slow.length > 0 && `Slow regions: ${rangesText(slow)}`,
    ...(record.warnings ?? []).map((warning) => `The drive reported: ${warning}`),
    record.stopped && `Stopped before block ${lba + count}: ${record.stopped}`,
    method === 'verify' &&
      badBlocks.length === 0 &&
      'Some bridges and virtual disks pass VERIFY without looking; --read makes sure.',
  ]
    .flatMap((line) => (line ? printable(line) : []))
    .join('\n');
}

/** A character for each region, in rows that start with their first block. */
function map({ regions, badBlocks, weakBlocks, blocks }: SurfaceRecord): string[] {
  const cell = (region: SurfaceRegion): string => {
    const within = ({ lba, count }: BlockRun): boolean =>
      lba < region.lba + region.count && region.lba < lba + count;
    if (badBlocks.some(within)) return 'X';
    if (weakBlocks.some(within)) return 'w';
    return region.slow ? 's' : '.';
  };
  return Array.from({ length: Math.ceil(regions.length / MAP_COLUMNS) }, (_, at) => {
    const row = regions.slice(at * MAP_COLUMNS, (at + 1) * MAP_COLUMNS);
    return `${String(row[0]?.lba).padStart(String(blocks).length)} ${row.map(cell).join('')}`;
  });
}
