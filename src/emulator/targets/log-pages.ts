import { logSelect, logSense } from '../../protocol/commands/logs.js';
import { ALL_SUBPAGES } from '../../protocol/pages/page.js';
import { type Handler, handle } from './handler.js';
import { bigEndian, counted } from './layout.js';
import { invalidField } from './senses.js';
import type { ErrorCounts, StateStore } from './state.js';

const CANNOT_SAVE = 0x80;
const HAS_SUBPAGE = 0x40;
export const COUNTER = 0x00;
const TOTAL_UNCORRECTED = 6;
const BINARY_LIST = 0x03;

export type EmulatedLogParameter = readonly [
  code: number,
  value: readonly number[],
  control?: number,
];

/** By page code, in order. */
export type EmulatedLogPages = ReadonlyMap<number, () => EmulatedLogParameter[]>;

export const errorPages = new Map<number, keyof ErrorCounts>([
  [0x02, 'write'],
  [0x03, 'read'],
  [0x05, 'verify'],
]);

/** The page control field is ignored: counters always give their current values. */
export function logPageCommands(store: StateStore, pages: EmulatedLogPages): Handler[] {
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
export function errorCounters(uncorrected = 0): EmulatedLogParameter[] {
  return [0, 1, 2, 3, 4, TOTAL_UNCORRECTED].map((code) => [
    code,
    bigEndian(code === TOTAL_UNCORRECTED ? uncorrected : 0, 4),
    COUNTER,
  ]);
}
