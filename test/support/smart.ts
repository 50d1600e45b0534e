// Builds the sectors that an ATA disk returns.
import { bytes } from './index.js';

/** 512 bytes with a valid checksum, from hex or bytes by offset. */
export function sector(parts) {
  const data = Buffer.alloc(512);
  for (const [at, part] of Object.entries(parts))
    data.set(typeof part === 'string' ? bytes(part) : part, Number(at));
  data[511] = -data.reduce((sum, byte) => sum + byte) & 0xff;
  return data;
}

const text = (words, length) => Buffer.from(words.padEnd(length)).swap16();

/** A disk of 1,000,000 sectors with SMART switched on. */
export const identify = ({ model = 'ACME DISK', rotation = 0 } = {}) =>
  sector({
    0: '4000',
    20: text('S1', 20),
    46: text('F1', 8),
    54: text(model, 40),
    98: '0002',
    120: '40420f00',
    164: '0100 0040 0340 0100 0000 0340',
    434: [rotation, 0],
    510: 'a5',
  });

export const attribute = (id, fields = {}) => ({
  id,
  value: 100,
  worst: 100,
  threshold: 0,
  raw: 0,
  ...fields,
});

/** The SMART data and the thresholds. */
export function smartSectors(attributes, selfTestStatus = 0) {
  const entries = attributes.flatMap(({ id, preFailure, value, worst, raw }) => {
    const entry = Buffer.from([id, preFailure ? 3 : 2, 0, value, worst, 0, 0, 0, 0, 0, 0, 0]);
    entry.writeUIntLE(raw, 5, 6);
    return [...entry];
  });
  const limits = attributes.flatMap(({ id, threshold }) => [id, threshold, ...Array(10).fill(0)]);
  return [
    sector({ 2: entries, 363: [selfTestStatus], 367: '11', 370: '01' }),
    sector({ 2: limits }),
  ];
}
