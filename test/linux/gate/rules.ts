import type { Rule } from '../../../src/gate/rule.js';

export const MEMBER = 4242;
export const OUTSIDER = 4343;
export const GROUP = 4400;

export const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

/** Hex in which each `x` is four free bits. */
export const pattern = (hex: string, ranges: Rule['cdb']['ranges'] = []) => ({
  value: bytes(hex.replaceAll('x', '0')),
  mask: bytes(hex.replace(/[\da-f]/g, 'f').replaceAll('x', '0')),
  ranges,
});

/** By default: a query with no data, which MEMBER may send to any unit. */
export const rule = (cdb: string, rest: Partial<Rule> = {}): Rule => ({
  tool: 'test',
  who: { uid: MEMBER },
  device: {},
  effect: 'query',
  unmounted: false,
  direction: 'none',
  maxTransfer: 0,
  cdb: pattern(cdb),
  ...rest,
});

/** Every CDB of one opcode and length. */
export const anyOf = (opcode: string, length: number, rest: Partial<Rule> = {}): Rule =>
  rule(opcode + 'xx'.repeat(length - 1), { direction: 'in', maxTransfer: 1 << 20, ...rest });

/** TEST UNIT READY, INQUIRY and both sizes of READ CAPACITY. */
export const opening = [anyOf('00', 6), anyOf('12', 6), anyOf('25', 10), anyOf('9e', 16)];
