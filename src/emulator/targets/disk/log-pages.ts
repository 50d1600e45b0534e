import type { BlockSource } from '../../media/block-store.js';
import { hasFault } from '../faults/faults.js';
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
const THRESHOLD_EXCEEDED = [0x5d, 0x00];
const NO_EXCEPTION = [0, 0];
const NO_ADDRESS = new Array<number>(8).fill(0xff);

export function logCommands(store: StateStore, image: BlockSource): Handler[] {
  const pages = new Map<number, () => EmulatedLogParameter[]>([
    ...counterPages(store),
    [
      0x0d,
      () => [
        [0, [0, CELSIUS]],
        [1, [0, MAX_CELSIUS]],
      ],
    ],
    [0x10, () => selfTestResults(store.current.selfTests ?? [])],
    [0x2f, () => informationalExceptions(prediction(store, image))],
  ]);
  return logPageCommands(store, pages);
}

export function opticalLogCommands(store: StateStore): Handler[] {
  return logPageCommands(
    store,
    new Map([...counterPages(store), [0x2f, () => informationalExceptions(NO_EXCEPTION)]]),
  );
}

function counterPages(store: StateStore): [number, () => EmulatedLogParameter[]][] {
  return [...errorPages].map(([code, access]) => [
    code,
    () => errorCounters(store.current.uncorrected?.[access]),
  ]);
}

function prediction(store: StateStore, image: BlockSource): number[] {
  if (hasFault(store.current, 'failing-disk')) return THRESHOLD_EXCEEDED;
  return blocksIn(grownRuns(store, image.blocks)) > SPARE_BLOCKS ? SPARES_EXHAUSTED : NO_EXCEPTION;
}

function informationalExceptions(code: readonly number[]): EmulatedLogParameter[] {
  return [[0, [...code, CELSIUS, 0]]];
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
