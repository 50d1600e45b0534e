import { logSelect, logSense } from '../../../protocol/commands/logs.js';
import { ALL_SUBPAGES } from '../../../protocol/pages/page.js';
import type { BlockSource } from '../../media/block-store.js';
import { type Handler, handle } from '../handler.js';
import { bigEndian, counted, zeros } from '../layout.js';
import { isRunning } from '../operations/operation.js';
import type { SelfTestRecord } from '../operations/self-test.js';
import { invalidField } from '../senses.js';
import type { ErrorCounts, StateStore } from '../state.js';
import { blocksIn, grownRuns } from './defects.js';
import { SPARE_BLOCKS } from './reassign.js';
import { SELF_TESTS_KEPT } from './self-test.js';

const CELSIUS = 35;
const MAX_CELSIUS = 60;
/** With more defects than spares, the disk predicts its own failure. */
const SPARES_EXHAUSTED = [0x5d, 0x03];
const CANNOT_SAVE = 0x80;
const HAS_SUBPAGE = 0x40;
const COUNTER = 0x00;
const TOTAL_UNCORRECTED = 6;
const BINARY_LIST = 0x03;
const NO_ADDRESS = new Array<number>(8).fill(0xff);

type EmulatedLogParameter = readonly [code: number, value: readonly number[], control?: number];

const errorPages = new Map<number, keyof ErrorCounts>([
  [0x02, 'write'],
  [0x03, 'read'],
  [0x05, 'verify'],
]);

/** The page control field is ignored: counters always give their current values. */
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
  const layout = logSense.declaration.fields;
  const sense = handle(logSense, ({ page, subpage, parameterPointer }) => {
    const codes = [0, ...pages.keys()];
    if (!codes.includes(page)) throw invalidField(layout.page);
    if (page === 0 && subpage === ALL_SUBPAGES) {
      const pairs = [0, 0, 0, ALL_SUBPAGES, ...[...pages.keys()].flatMap((code) => [code, 0])];
      return [CANNOT_SAVE | HAS_SUBPAGE, subpage, ...counted(2, pairs)];
    }
    if (subpage !== 0) throw invalidField(layout.subpage);
    const parameters = pages
      .get(page)?.()
      .filter(([code]) => code >= parameterPointer);
    if (parameters?.length === 0) throw invalidField(layout.parameterPointer);
    return [CANNOT_SAVE | page, 0, ...counted(2, parameters?.flatMap(encode) ?? codes)];
  });
  // Counters can be reset, but nothing can be set or saved.
  const select = handle(
    logSelect,
    ({ reset, saveParameters, page, subpage, parameterListLength }) => {
      const { fields } = logSelect.declaration;
      if (saveParameters) throw invalidField(fields.saveParameters);
      if (page !== 0 && !pages.has(page)) throw invalidField(fields.page);
      if (subpage !== 0 && subpage !== ALL_SUBPAGES) throw invalidField(fields.subpage);
      if (parameterListLength > 0) throw invalidField(fields.parameterListLength);
      if (!reset) return;
      store.update(({ uncorrected = {} }) => {
        for (const [code, access] of errorPages)
          if (page === 0 || page === code) delete uncorrected[access];
      });
    },
  );
  return [sense, select];
}

function encode([code, value, control = BINARY_LIST]: EmulatedLogParameter): number[] {
  return [...bigEndian(code, 2), control, ...counted(1, value)];
}

/** An image corrects nothing, and the bytes processed (5) are not counted. */
function errorCounters(uncorrected = 0): EmulatedLogParameter[] {
  return [0, 1, 2, 3, 4, TOTAL_UNCORRECTED].map((code) => [
    code,
    bigEndian(code === TOTAL_UNCORRECTED ? uncorrected : 0, 4),
    COUNTER,
  ]);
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
