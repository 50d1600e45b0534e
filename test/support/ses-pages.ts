// A shelf's diagnostic pages, written out byte by byte.
import { bytes } from './index.js';

const text = (words, size = words.length) => [...Buffer.from(words.padEnd(size), 'latin1')];
const page = (code, second, generation, body) =>
  Uint8Array.from([
    code,
    second,
    (body.length + 4) >> 8,
    (body.length + 4) & 255,
    0,
    0,
    0,
    generation,
    ...body,
  ]);

export const SLOTS = ['01000000', '01000020', '05000000'];
/** A fan, a thermometer, a power supply and a voltmeter. */
export const SENSORS = ['0102ee07', '01004500', '01000020', '010004b0'];

/** The fan comes first, so that a slot's element index is not its place among the slots. */
export function shelfPages({
  slots = SLOTS,
  sensors = SENSORS,
  generation = 0,
  conditions = 0,
  port = 1,
  firstSlot = 0,
  indexOf = (at) => [0, at + 1],
  order = slots.map((_, at) => at),
} = {}) {
  const groups = [
    [3, [['Fan', sensors[0]]]],
    [0x17, slots.map((status, at) => [`SLOT 0${at + 1}`, status])],
    [4, [['Air', sensors[1]]]],
    [2, [['PSU', sensors[2]]]],
    [0x12, [['12V', sensors[3]]]],
  ];
  const all = groups.flatMap(([, each]) => [['', '00000000'], ...each]);
  const additional = order.flatMap((at) => {
    const address = slots[at].startsWith('05') ? '00'.repeat(8) : `5000c5000000${at}00${port}`;
    const phy = bytes(`10000008 500a000000000001 ${address} 00 00000000000000`);
    const index = indexOf(at);
    return index ? [0x16, 34, ...index, 1, 0, 0, firstSlot + at, ...phy] : [6, 30, 1, 0, ...phy];
  });
  return {
    1: page(1, 0, generation, [
      ...bytes('11000524 500a000000000000'),
      ...text('ACME', 8),
      ...text('SHELF', 16),
      ...text('1.0', 4),
      ...groups.flatMap(([type, each]) => [type, each.length, 0, 0]),
    ]),
    2: page(
      2,
      conditions,
      generation,
      all.flatMap(([, status]) => [...bytes(status)]),
    ),
    7: page(
      7,
      0,
      generation,
      all.flatMap(([name]) => [0, 0, 0, name.length, ...text(name)]),
    ),
    10: page(10, 0, generation, additional),
  };
}

export const saved = (pages) => Buffer.concat(Object.values(pages));
