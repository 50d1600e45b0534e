import { badRuns, blocksIn } from '../disk/defects.js';
import type { AtaDisk } from './command.js';

export interface Attribute {
  id: number;
  flags: number;
  value: number;
  worst: number;
  threshold: number;
  raw: number;
}

export const AttributeId = {
  readErrorRate: 1,
  spinUpTime: 3,
  reallocated: 5,
  powerOnHours: 9,
  spinRetries: 10,
  powerCycles: 12,
  uncorrectable: 187,
  commandTimeouts: 188,
  temperature: 194,
  pending: 197,
  offlineUncorrectable: 198,
  crcErrors: 199,
} as const;

const MAX_ATTRIBUTES = 30;
const PREFAILURE = 0x01;
/** Updated online, counts events, and is kept through a loss of power. */
const COUNTER = 0x32;
const GAUGE = 0x22;
const BEST = 100;
const WORST = 1;

function sound(id: number, raw = 0, flags = COUNTER, threshold = 0): Attribute {
  return { id, flags, value: BEST, worst: BEST, threshold, raw };
}

/** The attributes of a healthy disk, adjusted for its bad blocks and `attribute` faults. */
export function attributesOf({ store, image }: AtaDisk): Attribute[] {
  const bad = badRuns(store, image.blocks);
  const usual = [
    sound(AttributeId.readErrorRate, 0, COUNTER | PREFAILURE, 16),
    sound(AttributeId.spinUpTime, 0, GAUGE | PREFAILURE, 24),
    sound(AttributeId.reallocated, 0, COUNTER | PREFAILURE, 10),
    sound(AttributeId.powerOnHours, 1200),
    sound(AttributeId.spinRetries, 0, COUNTER | PREFAILURE, 60),
    sound(AttributeId.powerCycles, 40),
    sound(AttributeId.uncorrectable, bad.length),
    sound(AttributeId.commandTimeouts),
    sound(AttributeId.temperature, 35, GAUGE),
    sound(AttributeId.pending, blocksIn(bad)),
    sound(AttributeId.offlineUncorrectable),
    sound(AttributeId.crcErrors),
  ];
  const byId = new Map(usual.map((each) => [each.id, each]));
  for (const { kind, attribute, value, worst, threshold, raw } of store.current.faults) {
    const id = kind === 'failing-disk' ? AttributeId.reallocated : attribute;
    if (id === undefined || (!byId.has(id) && byId.size === MAX_ATTRIBUTES)) continue;
    const before = byId.get(id) ?? sound(id);
    const onlyNamed = (value ?? worst ?? threshold ?? raw) === undefined;
    const now = value ?? (onlyNamed ? WORST : before.value);
    byId.set(id, {
      ...before,
      value: now,
      worst: worst ?? Math.min(now, before.worst),
      // A threshold of 0 is never reached.
      threshold: threshold ?? Math.max(before.threshold, onlyNamed ? WORST : 0),
      raw: raw ?? before.raw,
    });
  }
  return [...byId.values()].sort((a, b) => a.id - b.id);
}

export function rawValue(disk: AtaDisk, id: number): number {
  return attributesOf(disk).find((each) => each.id === id)?.raw ?? 0;
}

export function predictsFailure(disk: AtaDisk): boolean {
  return attributesOf(disk).some(
    ({ flags, value, threshold }) => flags & PREFAILURE && threshold > 0 && value <= threshold,
  );
}
