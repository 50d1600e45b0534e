// Drives c/judge.c.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { commandFrame } from '../../src/gate/frames.js';
import { buildSanitized, sanitizerEnv } from './support.js';

export const holds = ['shared', 'write', 'exclusive'];

const latin1 = (text) => Buffer.from(text, 'latin1');
const words = (numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
const vpd = (code, body) => Buffer.from([0, code, body.length >> 8, body.length, ...body]);
const designator = (kind, hex) => [1, kind, 0, hex.length / 2, ...Buffer.from(hex, 'hex')];

/** What a unit would answer. `others` are designators that are not its own WWN. */
export function pagesOf({ type, removable, vendor, product, serial, wwns = [], others = [] }) {
  const names = latin1(`${vendor.padEnd(8)}${product.padEnd(16, '\0')}1.00`);
  const designators = [
    ...others.flatMap(({ kind, hex }) => designator(kind, hex)),
    ...wwns.flatMap((hex, index) => designator(index % 2 ? 2 : 3, hex)),
  ];
  return [
    Buffer.from([type, removable ? 0x80 : 0x7f, 5, 2, 31, 0, 0, 0, ...names]),
    serial === undefined ? Buffer.alloc(0) : vpd(0x80, latin1(`  ${serial} \0`)),
    vpd(0x83, designators),
  ];
}

export async function startJudge(folder) {
  const program = join(folder, 'judge');
  await buildSanitized(program, 'judge.c', ['policy.c', 'match.c', 'frame.c']);
  const child = spawn(program, { stdio: ['pipe', 'pipe', 'inherit'], env: sanitizerEnv });
  const closed = once(child, 'close');
  child.stdin.on('error', () => {});
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const ask = async (letter, fields) => {
    const body = fields.flatMap((field) => [words([field.length]), field]);
    child.stdin.write(Buffer.concat([latin1(letter), ...body]));
    const { value, done } = await lines.next();
    if (done) throw new Error(`the judge ended: ${await closed}`);
    return JSON.parse(value);
  };
  return {
    load: (text) => ask('L', [latin1(text)]),
    judge: ({ caller, unit, pages = pagesOf(unit), held, attempt }) =>
      ask('J', [
        words([caller.uid, ...caller.gids]),
        ...pages,
        Uint8Array.of(holds.indexOf(held)),
        commandFrame({ ...attempt, timeoutMs: 1000 }).subarray(0, 44),
        attempt.direction === 'out' ? attempt.data : Uint8Array.of(),
      ]),
    stop() {
      child.stdin.end();
      return closed;
    },
  };
}
