import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { root } from '../support/index.js';

export const run = promisify(execFile);
export const sources = join(root, 'src/gate/c');
export const fixture = join(root, 'test/fixtures/policy-v1');
export const testSource = (name) => join(root, 'test/gate/c', name);

/** Builds a program of test/gate/c around parts of the gate, under ASan and UBSan. */
export const buildSanitized = (output, main, parts, flags = []) =>
  run('clang', [
    ...['-O1', '-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all', ...flags],
    ...['-I', sources, '-o', output, testSource(main), ...parts.map((part) => join(sources, part))],
  ]);

// These parts allocate nothing, and the leak check needs ptrace, which containers may forbid.
export const sanitizerEnv = { ...process.env, ASAN_OPTIONS: 'detect_leaks=0' };
