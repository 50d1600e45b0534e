import type { BlockSource } from '../../media/block-store.js';
import type { Handler } from '../handler.js';
import { bigEndian, zeros } from '../layout.js';
import {
  type EmulatedLogParameter,
  errorCounters,
  errorPages,
  logPageCommands,
} from '../log-pages.js';
import { isRunning } from '../operations/operation.js';
import type { SelfTestRecord } from '../operations/self-test.js';
import type { StateStore } from '../state.js';
import { blocksIn, grownRuns } from './defects.js';
import { SPARE_BLOCKS } from './reassign.js';
import { SELF_TESTS_KEPT } from './self-test.js';

const CELSIUS = 35;
const MAX_CELSIUS = 60;
/** With more defects than spares, the disk predicts its own failure. */
const SPARES_EXHAUSTED = [0x5d, 0x03];
const NO_ADDRESS = new Array<number>(8).fill(0xff);

export function logCommands(store: StateStore, image: BlockSource): Handler[] {
  const pages = new Map<number, () => EmulatedLogParameter[]>([
    ...[...errorPages].map(
      ([code, access]) => [code, () => errorCounters(store.current.uncorrected?.[access])] as const,
    ),
    [
      0x0d,
      () => [
        [0, [0, CELSIUS]],
        [1, [0, MAX_CELSIUS]],
      ],
    ],
    [0x10, () => selfTestResults(store.current.selfTests ?? [])],
    [0x2f, () => informationalExceptions(blocksIn(grownRuns(store, image.blocks)))],
  ]);
  return logPageCommands(store, pages);
}

function informationalExceptions(badBlocks: number): EmulatedLogParameter[] {
  return [[0, [...(badBlocks > SPARE_BLOCKS ? SPARES_EXHAUSTED : [0, 0]), CELSIUS, 0]]];
}

function selfTestResults(tests: readonly SelfTestRecord[]): EmulatedLogParameter[] {
  return Array.from({ length: SELF_TESTS_KEPT }, (_, at) => {
    const test = tests[at];
    return [at + 1, test ? selfTestResult(test) : zeros(16)];
  });
}

/** The disk keeps no power-on hours, so they are zero. */
function selfTestResult(test: SelfTestRecord): number[] {
  const entry = (result: number, address = NO_ADDRESS, sense = zeros(3)): number[] => [
    ...[(test.code << 5) | result, ...zeros(3)],
    ...[...address, ...sense, 0],
  ];
  if (test.abortedBy) return entry(test.abortedBy === 'command' ? 1 : 2);
  if (isRunning(test)) return entry(0x0f);
  // 5: the first segment failed, with an unrecovered read error.
  return test.badLba === undefined
    ? entry(0)
    : entry(5, bigEndian(test.badLba, 8), [0x03, 0x11, 0]);
}
