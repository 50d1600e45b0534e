import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const bin = join(root, 'bin/scsi.js');

/** A path in the running test's own folder. */
export const scratch = (...names) => join(process.env.SCSI_TEST_SCRATCH, ...names);

export const bytes = (text) => Uint8Array.from(Buffer.from(text.replace(/\s/g, ''), 'hex'));
export const hex = (data) => Array.from(data, (b) => b.toString(16).padStart(2, '0')).join(' ');

/** Runs a script with this Node. `args` is an array, or words parted by spaces. */
export function node(script, args, { env = {}, ...options } = {}) {
  const words = typeof args === 'string' ? args.split(' ') : args;
  const result = spawnSync(process.execPath, [script, ...words], {
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    maxBuffer: 1 << 28,
    ...options,
  });
  return {
    status: result.status,
    data: result.stdout,
    stdout: String(result.stdout),
    stderr: String(result.stderr),
    get json() {
      return JSON.parse(this.stdout);
    },
  };
}

/** Runs the built command. */
export const scsi = (args, options = {}) => node(bin, args, options);
