import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach } from 'vitest';

fc.configureGlobal({ seed: 1988 });

for (const name of ['SCSI_DEVICE', 'SCSI_EMU_UID']) delete process.env[name];

// Each test has a scratch folder and an emulated machine of its own.
let scratch = '';
beforeEach(() => {
  scratch = mkdtempSync(join(tmpdir(), 'scsi-test-'));
  process.env.SCSI_TEST_SCRATCH = scratch;
  process.env.SCSI_EMU_HOME = join(scratch, 'machine');
});
afterEach(() => rmSync(scratch, { recursive: true, force: true }));
