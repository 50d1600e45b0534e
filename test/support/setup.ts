import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, afterEach, beforeEach, expect, vi } from 'vitest';
import { watch } from './bus-monitor.js';

fc.configureGlobal({ seed: 1988 });

for (const name of ['SCSI_DEBUG', 'SCSI_DEVICE', 'SCSI_EMU_UID']) delete process.env[name];

// Each test has a scratch folder and an emulated machine of its own.
let scratch = '';
beforeEach(() => {
  scratch = mkdtempSync(join(tmpdir(), 'scsi-test-'));
  process.env.SCSI_TEST_SCRATCH = scratch;
  process.env.SCSI_EMU_HOME = join(scratch, 'machine');
  process.env.XDG_STATE_HOME = join(scratch, 'state');
});
afterEach(() => rmSync(scratch, { recursive: true, force: true }));

// Every bus that a test makes, however indirectly, is watched for breaches of the protocol.
const watchers = [];
const watchBus = (bus) => watchers.push(watch(bus));
subscribe('scsi-toolkit:bus', watchBus);

/** For a test that breaks the rules on purpose: what it takes no longer fails it. */
export const takeBusComplaints = () => watchers.flatMap((complaints) => complaints());

afterEach(() => expect(takeBusComplaints(), 'complaints of the bus monitor').toEqual([]));

// The next file may run in this process.
afterAll(() => {
  unsubscribe('scsi-toolkit:bus', watchBus);
  vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
});
