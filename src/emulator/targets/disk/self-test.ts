import { formatUnit, startStopUnit } from '../../../protocol/commands/block.js';
import { sendDiagnostic } from '../../../protocol/commands/diagnostics.js';
import { requestSense } from '../../../protocol/commands/primary.js';
import { SelfTestCode } from '../../../protocol/self-test-code.js';
import { decodeSense, SenseKey } from '../../../protocol/sense.js';
import { encodeSense } from '../../../protocol/sense-encoder.js';
import type { BlockSource } from '../../media/block-store.js';
import { type Handler, handle } from '../handler.js';
import { abortRunning, isRunning } from '../self-test-record.js';
import { invalidField } from '../senses.js';
import type { StateStore } from '../state.js';
import { CheckCondition, type Unit } from '../unit.js';
import { badRuns } from './defects.js';

export const SELF_TESTS_KEPT = 20;
const IN_PROGRESS = { asc: 0x04, ascq: 0x09 };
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
      if (store.update(({ selfTests }) => abortRunning(selfTests, 'command'))) return;
      throw invalidField(layout.selfTestCode);
    }
    if (!selfTest && code === 0) return;
    const lastsMs = selfTest ? 0 : durationsMs[code];
    if (lastsMs === undefined) throw invalidField(layout.selfTestCode);
    const badLba = badRuns(store, medium().blocks)[0]?.start;
    store.update((state) => {
      const earlier = state.selfTests ?? [];
      if (earlier[0] && isRunning(earlier[0])) {
        throw new CheckCondition({ key: SenseKey.notReady, ...IN_PROGRESS });
      }
      // The default test is not logged.
      if (selfTest) return;
      const test = { code, since: Date.now(), lastsMs, ...(badLba !== undefined && { badLba }) };
      state.selfTests = [test, ...earlier].slice(0, SELF_TESTS_KEPT);
    });
    if (lastsMs === 0 && badLba !== undefined) throw new CheckCondition(FAILED);
  });
}

/** While a test runs, an idle REQUEST SENSE gives its progress, and a stop or a format ends it. */
export function withBackgroundTest(unit: Unit, store: StateStore): Unit {
  return {
    ...unit,
    execute(cdb, initiator) {
      const reply = unit.execute(cdb, initiator);
      const test = store.current.selfTests?.[0];
      if (!test || !isRunning(test)) return reply;
      const stops = cdb[0] === startStopUnit.declaration.opcode && store.current.stopped;
      if (stops || cdb[0] === formatUnit.declaration.opcode) {
        store.update(({ selfTests }) => abortRunning(selfTests));
      }
      if (cdb[0] !== requestSense.declaration.opcode || !(reply instanceof Uint8Array))
        return reply;
      if (decodeSense(reply)?.key !== SenseKey.noSense) return reply;
      const { descriptor, allocationLength } = requestSense.parse(cdb);
      const progress = (Date.now() - test.since) / test.lastsMs;
      const sense = { key: SenseKey.noSense, ...IN_PROGRESS, progress };
      return encodeSense(sense, descriptor ? 'descriptor' : 'fixed').subarray(0, allocationLength);
    },
  };
}
