import { sendDiagnostic } from '../../../protocol/commands/diagnostics.js';
import { SelfTestCode } from '../../../protocol/self-test-code.js';
import { SenseKey } from '../../../protocol/sense.js';
import type { BlockSource } from '../../media/block-store.js';
import { type Handler, handle } from '../handler.js';
import { abortRun, isRunning } from '../operations/operation.js';
import { SELF_TEST_IN_PROGRESS, type SelfTestRecord } from '../operations/self-test.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition } from '../unit.js';
import { badRuns } from './defects.js';

export const SELF_TESTS_KEPT = 20;
const FAILED = { key: SenseKey.hardwareError, asc: 0x3e, ascq: 0x03 };

/** A foreground test is over when its command is, and commands take no wall-clock time. */
const durationsMs: Readonly<Record<number, number>> = {
  [SelfTestCode.backgroundShort]: 2000,
  [SelfTestCode.backgroundExtended]: 6000,
  [SelfTestCode.foregroundShort]: 0,
  [SelfTestCode.foregroundExtended]: 0,
};

/** SEND DIAGNOSTIC. Every test fails at the first bad block. There are no diagnostic pages. */
export function selfTestCommand(store: StateStore, medium: () => BlockSource): Handler {
  const layout = sendDiagnostic.declaration.fields;
  return handle(sendDiagnostic, ({ selfTestCode: code, selfTest, parameterListLength }) => {
    if (parameterListLength !== 0) throw invalidField(layout.parameterListLength);
    if (selfTest && code !== 0) throw invalidField(layout.selfTestCode);
    if (code === SelfTestCode.abortBackground) {
      if (store.update(({ selfTests }) => abortRun(selfTests?.[0], 'command'))) return;
      throw invalidField(layout.selfTestCode);
    }
    if (!selfTest && code === 0) return;
    if (!selfTest && durationsMs[code] === undefined) throw invalidField(layout.selfTestCode);
    const { lastsMs, badLba } = startSelfTest(store, medium(), code);
    if (lastsMs === 0 && badLba !== undefined) throw new CheckCondition(FAILED);
  });
}

/** Code 0 is the default test, which is not logged. */
export function startSelfTest(
  store: StateStore,
  medium: BlockSource,
  code: number,
): SelfTestRecord {
  const badLba = badRuns(store, medium.blocks)[0]?.start;
  const lastsMs = durationsMs[code] ?? 0;
  return store.update((state) => {
    const earlier = state.selfTests ?? [];
    if (earlier[0] && isRunning(earlier[0])) {
      throw new CheckCondition({ key: SenseKey.notReady, ...SELF_TEST_IN_PROGRESS });
    }
    const test = { code, since: Date.now(), lastsMs, ...(badLba !== undefined && { badLba }) };
    if (code !== 0) state.selfTests = [test, ...earlier].slice(0, SELF_TESTS_KEPT);
    return test;
  });
}
