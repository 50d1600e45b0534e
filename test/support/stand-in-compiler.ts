import { mkdirSync, writeFileSync } from 'node:fs';
import { onTestFinished, vi } from 'vitest';
import { scratch } from './index.js';

/** For this test, `cc` writes "gate" to its output, so that installing needs no compiler. */
export function useStandInCompiler() {
  mkdirSync(scratch('path'));
  const script = '#!/bin/sh\nwhile [ "$1" != -o ]; do shift; done; echo gate >"$2"\n';
  writeFileSync(scratch('path/cc'), script, { mode: 0o755 });
  vi.stubEnv('PATH', scratch('path'));
  onTestFinished(() => void vi.unstubAllEnvs());
}
