import type { Device } from '../../driver/device.js';
import { sendDiagnostic } from '../../protocol/commands/diagnostics.js';
import { requestSense } from '../../protocol/commands/primary.js';
import {
  CheckConditionError,
  hasSense,
  MalformedError,
  UsageError,
} from '../../protocol/errors.js';
import { type LogFields, logFields } from '../../protocol/pages/logs/index.js';
import { SelfTestCode } from '../../protocol/self-test-code.js';
import { SenseKey } from '../../protocol/sense.js';
import { ataLink, isAtaLink } from '../ata/link.js';
import { readLogs } from '../logs/index.js';
import { inCommandMode } from '../shared/command-mode.js';
import { pauseFor } from '../shared/pause.js';
import { ifSupported } from '../shared/tolerate.js';
import { ataTester } from './ata.js';
import type { SelfTestStatus, Tester } from './status.js';

export type { SelfTestStatus };

export const selfTestKinds = ['short', 'extended', 'default'] as const;
export type SelfTestKind = (typeof selfTestKinds)[number];

export type SelfTestEntry = NonNullable<LogFields['self-test']['results']>[number];

export interface SelfTestOptions {
  /** Defaults to short. The default test needs the unit to itself, and cannot be left running. */
  kind?: SelfTestKind | undefined;
  /** False resolves once the test has started. */
  wait?: boolean | undefined;
  /** Stops the waiting, not the test. */
  signal?: AbortSignal | undefined;
  onProgress?: ((progress: number | undefined) => void) | undefined;
  /** The time between polls of the device. Defaults to 500 ms. */
  pollMs?: number | undefined;
}

const codes = { short: SelfTestCode.backgroundShort, extended: SelfTestCode.backgroundExtended };
const IN_PROGRESS = [0x04, 0x09] as const;
const DEFAULT_TEST_TIMEOUT_MS = 600_000;
/** How many polls to wait for an accepted test to appear in the sense or the log. */
const PATIENCE = 4;

/** Starts a self-test and follows it. A test that fails resolves, with the state `failed`. */
export async function selfTest(
  device: Device,
  options: SelfTestOptions = {},
): Promise<SelfTestStatus> {
  const { kind = 'short', wait = true, signal, onProgress, pollMs = 500 } = options;
  if (!selfTestKinds.includes(kind)) {
    throw new UsageError(`a self-test is one of ${selfTestKinds.join(', ')}, not "${kind}"`);
  }
  if (kind === 'default') {
    if (!wait) throw new UsageError('the default self-test cannot run in the background');
    signal?.throwIfAborted();
    return defaultTest(device).catch(advise);
  }
  const tester = await testerOf(device);
  const before = (await tester.history()) ?? '';
  signal?.throwIfAborted();
  await tester.start(kind);
  if (!wait) return { state: 'running', description: `the ${kind} self-test has started` };

  for (let unseen = 0, seen = false; ; ) {
    const { status, history } = await tester.look();
    // Do not mistake an earlier result for this test's. A full log of identical results ends up
    // unchanged, so remember any change that was seen while the test ran.
    seen ||= (history ?? '') !== before;
    if (status.state === 'running') onProgress?.(status.progress);
    else if (history !== undefined && seen) return status;
    else if (++unseen === PATIENCE) {
      return { state: 'unknown', description: 'the device took the test, but logged no result' };
    }
    await pauseFor(pollMs, signal);
  }
}

/** The test that is running, or else the last one. */
export async function selfTestStatus(device: Device): Promise<SelfTestStatus> {
  return (await (await testerOf(device)).look()).status;
}

/** Ends a background test. Resolves to false if the device shows none running. */
export async function abortSelfTest(device: Device): Promise<boolean> {
  return (await testerOf(device)).abort();
}

async function testerOf(device: Device): Promise<Tester> {
  const link = await ataLink(device);
  if (isAtaLink(link)) return ataTester(device.name, link);
  return {
    history: async () => fingerprint(await readResults(device)),
    async look() {
      const { status, results } = await look(device);
      return { status, history: fingerprint(results) };
    },
    async start(kind) {
      await device.send(sendDiagnostic({ selfTestCode: codes[kind] })).catch((error: unknown) => {
        // The missing right to send ATA commands is the cause that the user can mend.
        const isUntranslated = link.why === 'withheld' && hasSense(error, SenseKey.illegalRequest);
        return advise(isUntranslated ? link.error : error);
      });
    },
    abort: () => abortBackground(device),
  };
}

async function abortBackground(device: Device): Promise<boolean> {
  const { state } = (await look(device)).status;
  try {
    await device.send(sendDiagnostic({ selfTestCode: SelfTestCode.abortBackground }));
    return state === 'running';
  } catch (error) {
    // This is the standard's answer when no test runs, and one may just have ended.
    const refused = hasSense(error, SenseKey.illegalRequest, 0x24);
    if (refused && (await look(device)).status.state !== 'running') return false;
    return advise(error);
  }
}

/** What one entry of the self-test log says. */
export function statusOfEntry(entry: SelfTestEntry): SelfTestStatus {
  const { result = -1, codeText, resultText, firstFailureLba } = entry;
  const description = `${codeText} self-test ${resultText}`;
  if (result === 0) return { state: 'passed', description };
  if (result === 1 || result === 2) return { state: 'aborted', description };
  if (result === 15) return { state: 'running', description };
  if (result < 0 || result > 7) return { state: 'unknown', description };
  const where = firstFailureLba === undefined ? '' : `, at LBA ${firstFailureLba}`;
  return { state: 'failed', description: description + where, firstFailureLba };
}

async function look(
  device: Device,
): Promise<{ status: SelfTestStatus; results: SelfTestEntry[] | undefined }> {
  // Ask for the sense before the log, so that a test that ends in between is found in the log.
  const sense = await ifSupported(device.send(requestSense()));
  const results = await readResults(device);
  const logged: SelfTestStatus = results?.[0]
    ? statusOfEntry(results[0])
    : results
      ? { state: 'none', description: 'no self-test has been run' }
      : { state: 'unknown', description: 'the device keeps no self-test log' };
  if (sense?.asc !== IN_PROGRESS[0] || sense.ascq !== IN_PROGRESS[1])
    return { status: logged, results };
  const description = logged.state === 'running' ? logged.description : 'self-test in progress';
  return { status: { state: 'running', description, progress: sense.progress }, results };
}

/** Newest first. Undefined if the device has no such log. */
async function readResults(device: Device): Promise<SelfTestEntry[] | undefined> {
  try {
    const pages = await ifSupported(readLogs(device, { page: 'self-test' }));
    return pages && (logFields(pages, 'self-test')?.results ?? []);
  } catch (error) {
    return error instanceof MalformedError ? undefined : advise(error);
  }
}

function fingerprint(results: readonly SelfTestEntry[] | undefined): string | undefined {
  return results?.map((entry) => Object.values(entry).join()).join(';');
}

async function defaultTest(device: Device): Promise<SelfTestStatus> {
  try {
    await inCommandMode(device, () =>
      device.send(sendDiagnostic({ selfTest: true }), { timeoutMs: DEFAULT_TEST_TIMEOUT_MS }),
    );
    return { state: 'passed', description: 'default self-test passed' };
  } catch (error) {
    const failed = hasSense(error, SenseKey.hardwareError) || hasSense(error, SenseKey.mediumError);
    if (!failed || !(error instanceof CheckConditionError)) throw error;
    return {
      state: 'failed',
      description: `default self-test failed (${error.sense?.description})`,
    };
  }
}

function advise(error: unknown): never {
  if (error instanceof CheckConditionError) {
    if (hasSense(error, SenseKey.notReady, ...IN_PROGRESS)) {
      error.hint =
        'A self-test is running. See it with `scsi self-test --status`, or end it with --abort.';
    } else if (hasSense(error, SenseKey.illegalRequest, 0x20)) {
      error.hint = 'This device has no self-tests, as is usual for virtual disks and USB bridges.';
    } else if (hasSense(error, SenseKey.illegalRequest)) {
      error.hint =
        'This device does not have that self-test. Some have only the one named "default".';
    }
  }
  throw error;
}
