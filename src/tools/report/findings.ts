// What the page says of a drive in one line for each subject.

import type { Capacity } from '../../driver/capacity.js';
import type { SlotPlace } from '../enclosure/slot-label.js';
import { hiddenBlocks } from '../erase/record.js';
import type { Verdict } from '../health/checks.js';
import type { Health } from '../health/index.js';
import { nounFor } from '../shared/counted.js';
import type { FailedErase, SavedErasure, SavedScan } from './records.js';

export interface Subject {
  place?: SlotPlace;
  device: string;
  model: string;
  revision: string;
  serial: string | undefined;
  capacity: Capacity | undefined;
  health: Health;
  scans: SavedScan[];
  erasures: (SavedErasure | FailedErase)[];
}

export interface Finding {
  verdict: Verdict;
  text: string;
}

export const digits = (value: number | bigint): string => value.toLocaleString('en-US');

const blocksIn = (runs: readonly { count: number }[]): number =>
  runs.reduce((sum, { count }) => sum + count, 0);

export function ofScan(scan: SavedScan, { capacity }: Subject): Finding {
  const [bad, weak] = [blocksIn(scan.bad_blocks), blocksIn(scan.weak_blocks)];
  const whole = scan.count === scan.blocks && !hasGrown(scan, capacity);
  const stopped = scan.stopped === undefined ? '' : ', which stopped early';
  const extent = whole
    ? 'the whole drive'
    : `only part of the drive (${digits(scan.count)} ${nounFor(scan.count, 'block')})${stopped}`;
  const found = (blocks: number, kind: string): string =>
    `${digits(blocks)} ${kind} block${blocks === 1 ? '' : 's'} in a scan of ${extent}`;
  if (bad > 0 || scan.verdict === 'failing') return { verdict: 'failing', text: found(bad, 'bad') };
  if (weak > 0) return { verdict: 'warning', text: found(weak, 'weak') };
  if (scan.warnings.length > 0 || scan.verdict === 'warning')
    return { verdict: 'warning', text: `The drive gave a warning in a scan of ${extent}` };
  return {
    verdict: whole && scan.verdict === 'good' ? 'good' : 'unknown',
    text: `No bad blocks in a scan of ${extent}`,
  };
}

export function ofErasure(erasure: SavedErasure | FailedErase, { capacity }: Subject): Finding {
  if (erasure.kind === 'failed-erase')
    return { verdict: 'failing', text: 'Not erased: the erase failed, and data may remain' };
  const { verified, proof, method, caveats } = erasure;
  if (!verified || proof.marks_left > 0 || proof.failure !== undefined)
    return { verdict: 'failing', text: `Not erased: ${proof.failure ?? 'the check did not pass'}` };
  if (hasGrown(erasure, capacity))
    return { verdict: 'warning', text: 'The drive is now larger than when it was erased' };
  const hidden = hiddenBlocks(caveats);
  if (hidden > 0n)
    return {
      verdict: 'warning',
      text: `Erased by ${method}, except for ${digits(hidden)} ${nounFor(hidden, 'hidden block')}`,
    };
  const limits = caveats.length > 0 ? '; see what it could not reach' : '';
  return { verdict: 'good', text: `Erased by ${method}, and checked by reading back${limits}` };
}

export function failedErasures(subject: Subject): number {
  return subject.erasures.filter((each) => ofErasure(each, subject).verdict === 'failing').length;
}

/** What follows a count of erasures, lest it read as so many successes. */
export const failedNote = (failed: number): string => (failed > 0 ? ` (${failed} failed)` : '');

function hasGrown(record: SavedScan | SavedErasure, capacity: Capacity | undefined): boolean {
  return (
    capacity !== undefined && capacity.bytes > BigInt(record.blocks) * BigInt(record.block_size)
  );
}

/** The worst of the drive's health and all its records. */
export function verdictOn(subject: Subject): Verdict {
  const verdicts = [
    subject.health.verdict,
    ...subject.scans.map((scan) => ofScan(scan, subject).verdict),
    ...subject.erasures.map((erasure) => ofErasure(erasure, subject).verdict),
  ];
  return (['failing', 'warning', 'unknown'] as const).find((v) => verdicts.includes(v)) ?? 'good';
}
