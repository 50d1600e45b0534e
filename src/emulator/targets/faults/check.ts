import { inspect } from 'node:util';
import { requestSense } from '../../../protocol/commands/primary.js';
import { unmap } from '../../../protocol/commands/provisioning.js';
import { UsageError } from '../../../protocol/errors.js';
import { reachOf } from '../../../protocol/extent.js';
import { hexNumber } from '../../../protocol/hex.js';
import { MAX_SEED } from '../../../protocol/random.js';
import { SENSORS_OF_A_KIND } from '../enclosure/shelf.js';
import { ALERT_FLAGS } from '../tape/senses.js';
import { type Fault, type FaultKind, type FaultOption, faultKinds, faultPhases } from './kinds.js';

export const MAX_DELAY_MS = 24 * 60 * 60 * 1000;
/** The whole process waits for a slow block. */
const MAX_SLOW_BLOCK_MS = 10_000;
export const MAX_RAW_VALUE = 2 ** 48 - 1;

type FaultRule = readonly [expected: string, test: (value: unknown) => boolean];

const isWhole = (value: unknown, min: number, max: number): boolean =>
  Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
const whole = (min: number, max = Number.MAX_SAFE_INTEGER): FaultRule => [
  `a whole number from ${min} to ${max}`,
  (value) => isWhole(value, min, max),
];
const positive = (max: number): FaultRule => [
  `a number above 0, up to ${max}`,
  (value) => typeof value === 'number' && value > 0 && value <= max,
];

const rules: Record<FaultOption, FaultRule> = {
  times: whole(1),
  lba: whole(0),
  blocks: whole(1),
  opcode: whole(0, 0xff),
  rate: positive(1),
  seed: whole(0, MAX_SEED),
  phase: [`one of ${faultPhases.join(', ')}`, (value) => faultPhases.some((p) => p === value)],
  delayMs: positive(MAX_DELAY_MS),
  attribute: whole(1, 0xff),
  value: whole(0, 0xff),
  worst: whole(0, 0xff),
  threshold: whole(0, 0xff),
  sensor: whole(0, SENSORS_OF_A_KIND - 1),
  flag: whole(1, ALERT_FLAGS),
  raw: whole(0, MAX_RAW_VALUE),
  sense: [
    'a key from 0 to 15 with an asc and an ascq from 0 to 255',
    (value) => {
      const { key, asc, ascq } = Object(value);
      return isWhole(key, 0, 0x0f) && isWhole(asc, 0, 0xff) && isWhole(ascq, 0, 0xff);
    },
  ],
};

const shown = (value: unknown): string => inspect(value, { maxStringLength: 40, breakLength: 200 });

function refuse(message: string, hint: string): never {
  throw new UsageError(message, { hint });
}

export function checkKind(kind: unknown): asserts kind is FaultKind {
  if (typeof kind === 'string' && Object.hasOwn(faultKinds, kind)) return;
  refuse(
    `there is no kind of fault called ${shown(kind)}`,
    `The kinds are ${Object.keys(faultKinds).join(', ')}.`,
  );
}

/** Refuses a fault that is malformed or that could never strike. */
export function checkFault(fault: Fault): void {
  if (typeof fault !== 'object' || fault === null) {
    refuse(`a fault must be an object, not ${shown(fault)}`, "Try { kind: 'busy', times: 1 }.");
  }
  const { kind, ...options } = fault;
  checkKind(kind);
  const { takes, needs } = faultKinds[kind];
  const hint = `The ${kind} fault takes ${takes.join(', ') || 'no options'}.`;
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    const option = takes.find((each) => each === name);
    if (!option) refuse(`${name} does not apply to the ${kind} fault`, hint);
    const [expected, test] = rules[option];
    if (!test(value)) refuse(`${name} must be ${expected}, not ${shown(value)}`, hint);
  }
  if (needs && fault[needs] === undefined) {
    refuse(`the ${kind} fault needs its ${needs}`, `Add the ${needs} option.`);
  }
  checkCombination(fault);
}

function checkCombination({
  kind,
  lba,
  blocks,
  opcode,
  rate,
  seed,
  phase,
  delayMs = 0,
}: Fault): void {
  if (kind === 'slow-block' && delayMs > MAX_SLOW_BLOCK_MS) {
    refuse(`a slow block takes at most ${MAX_SLOW_BLOCK_MS} ms`, 'For longer, use slow-seek.');
  }
  if (blocks !== undefined && lba === undefined) {
    refuse('blocks means nothing without lba', 'Give the first block as lba.');
  }
  if (seed !== undefined && rate === undefined) {
    refuse('seed means nothing without rate', 'Give a rate, such as 0.1.');
  }
  if ((phase === 'message-out' || phase === 'command') && (lba ?? opcode) !== undefined) {
    refuse(
      `lba and opcode do not apply to the ${phase} phase, where the CDB is not yet known`,
      'Leave them out, or choose a later phase.',
    );
  }
  if (opcode === undefined) return;
  const unmaps = kind === 'bad-block' && opcode === unmap.declaration.opcode;
  if (lba !== undefined && !unmaps && !reachOf(new Uint8Array(16).fill(opcode, 0, 1))) {
    refuse(
      `lba applies only to commands that read or write blocks, and opcode ${hexNumber(opcode)} does neither`,
      'Leave out the lba or the opcode.',
    );
  }
  if (opcode === requestSense.declaration.opcode && faultKinds[kind].level === 'unit') {
    refuse(`the ${kind} fault never strikes REQUEST SENSE`, 'Choose another opcode.');
  }
}
