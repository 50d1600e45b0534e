import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { compileGate } from '../../../src/gate/compile.js';
import { gatePath, policyPath } from '../../../src/gate/paths.js';
import { formatPolicy } from '../../../src/gate/policy-file.js';
import type { Rule } from '../../../src/gate/rule.js';
import { guest } from '../harness/index.js';

/** Gives the guest a setuid gate while the file's tests run. */
export function useGate(): void {
  beforeAll(async () => {
    await compileGate(guest.shared('gate'), { flags: ['-Werror'] });
    await guest.check(`
      install -D -m 4755 $SHARE/gate ${gatePath}
      install -d -m 755 ${dirname(policyPath)}`);
  });
  afterAll(async () => void (await guest.check(`rm -r ${gatePath} ${dirname(policyPath)}`)));
}

export async function grant(rules: Rule[]): Promise<void> {
  writeFileSync(guest.shared('policy'), formatPolicy(rules));
  await guest.check(`install -m 644 $SHARE/policy ${policyPath}`);
}
