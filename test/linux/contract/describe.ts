import { join } from 'node:path';
import { build } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import { type Group, groups } from '../../contract/suite.js';
import { root } from '../../support/index.js';
import type { Guest, RunOptions } from '../harness/guest.js';

/** Puts the suite in the guest, bound to the built library and not to its source. */
async function install(guest: Guest): Promise<void> {
  await build({
    entryPoints: [join(root, 'test/linux/contract/main.ts')],
    outfile: guest.shared('contract.mjs'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    plugins: [
      {
        name: 'built-library',
        setup: ({ onResolve }) =>
          onResolve({ filter: /\/src\/index\.js$/ }, () => ({
            path: 'scsi-toolkit',
            external: true,
          })),
      },
    ],
  });
  // The nodes have numbers that no unit has.
  await guest.check(`
    install -m 644 $SHARE/contract.mjs /run/
    [ -e /dev/sg99 ] || mknod -m 666 /dev/sg99 c 21 99
    [ -e /dev/sdp ] || mknod -m 666 /dev/sdp b 8 240`);
}

/** Runs a group of the contract in one process of the guest, and reports each case as a test. */
export function describeContract(
  guest: Guest,
  nodes: 'SG' | 'BLK',
  group: Group,
  options: RunOptions = {},
): void {
  describe(group, () => {
    let failures: Record<string, string | null>;
    beforeAll(async () => {
      await install(guest);
      const env = { SG_ABSENT: '/dev/sg99', BLK_ABSENT: '/dev/sdp', ...options.env };
      const script = `node /run/contract.mjs ${nodes} ${group}`;
      failures = (await guest.run(script, { timeoutMs: 800_000, ...options, env })).json;
    });
    test.each(Object.keys(groups[group]))('%s', (name) => {
      expect(failures[name], failures[name] ?? undefined).toBeNull();
    });
  });
}
