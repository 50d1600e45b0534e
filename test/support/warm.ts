// The built command in a process that stays, since starting one for each line is slow.
import { execFileSync, spawn } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { scsi as inNewProcess, root } from './index.js';

const { receive, send } = createRequire(import.meta.url)('./messages.cjs');

export const runner = join(root, 'test/support/run-verbs.cjs');

/** A line's modules then die before the collector has to move them. */
const LARGE_YOUNG_HEAP = ['--min-semi-space-size=64', '--max-semi-space-size=64'];

/** The runner ends when this process does, and so closes the FIFO. */
function startRunner() {
  const folder = mkdtempSync(join(tmpdir(), 'scsi-runner-'));
  const fifos = [join(folder, 'requests'), join(folder, 'replies')];
  execFileSync('mkfifo', fifos);
  spawn(process.execPath, [...LARGE_YOUNG_HEAP, runner, join(root, 'dist/scsi.cjs'), ...fifos], {
    env: { PATH: process.env.PATH },
    stdio: ['ignore', 'ignore', 'inherit'],
  }).unref();
  const ends = { requests: openSync(fifos[0], 'w'), replies: openSync(fifos[1], 'r') };
  rmSync(folder, { recursive: true });
  return ends;
}

let running: ReturnType<typeof startRunner> | undefined;

/** Gives { status, stdout, stderr, output, data }, as run-verbs.cjs describes them. */
export function runLine(args, { env = {}, cwd = process.cwd() } = {}) {
  running ??= startRunner();
  send(running.requests, { args, cwd, env: { ...process.env, ...env } });
  const result = receive(running.replies);
  if (result) return { ...result, data: Buffer.from(result.data, 'base64') };
  for (const fd of Object.values(running)) closeSync(fd);
  running = undefined;
  throw new Error(`\`scsi ${args.join(' ')}\` ended the runner, so it needs a process of its own`);
}

/**
 * Like the `scsi` of index.ts, for tests whose subject is not the process. A line that is given
 * input, streams or Node's own options still gets a process.
 */
export function scsi(args, options = {}) {
  const { env = {}, cwd: _, ...others } = options;
  if (Object.keys(others).length > 0 || env.NODE_OPTIONS || env.SCSI_DEBUG)
    return inNewProcess(args, options);
  const { output: _output, ...result } = runLine(
    typeof args === 'string' ? args.split(' ') : args,
    options,
  );
  return {
    ...result,
    get json() {
      return JSON.parse(this.stdout);
    },
  };
}
