// Runs in the guest as root. It speaks the protocol of docs/gate.md, with none of the library's code.
import assert from 'node:assert/strict';
import { type ChildProcessWithoutNullStreams, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { gatePath, policyPath } from '../../../src/gate/paths.js';
import { formatPolicy } from '../../../src/gate/policy-file.js';
import type { Rule } from '../../../src/gate/rule.js';
import { bytes, MEMBER } from './rules.js';

export type Cases = Record<string, () => Promise<void>>;

/** Where the test's own programs are. */
export const programs = '/run/gate';

const results = [
  ...['done', 'failed', 'no rule', 'denied', 'claimed', 'open elsewhere', 'in use'],
  ...['bad request', 'bad policy', 'unsafe policy', 'not root'],
];

const cleanups: (() => unknown)[] = [];
export const afterCase = (cleanup: () => unknown) => void cleanups.push(cleanup);
export async function cleanUp() {
  while (cleanups.length > 0) await cleanups.pop()();
}

export const sh = (script: string) =>
  execFileSync('/bin/bash', ['-euc', script], { encoding: 'utf8', stdio: 'pipe' }).trim();

export function change(script: string, undo: string) {
  sh(script);
  afterCase(() => sh(undo));
}

export async function until(condition: () => unknown) {
  for (let attempt = 0; !condition(); attempt++) {
    assert.ok(attempt < 600, `never true: ${condition}`);
    await sleep(50);
  }
}

export const grant = (...rules: Rule[]) => writeFileSync(policyPath, formatPolicy(rules));

export function frame(operation: number, argument: number, first = 0, second = 0, cdb = '') {
  const request = Buffer.alloc(44);
  request.set([1, operation, argument, bytes(cdb).length]);
  request.writeUInt32BE(first, 4);
  request.writeUInt32BE(second, 8);
  request.set(bytes(cdb), 12);
  return request;
}

/** `node` is a path, or the name of a variable that holds one. */
export function openFrame(node: string) {
  const status = statSync(process.env[node] ?? node);
  return frame(1, Number(status.isBlockDevice()), status.rdev >> 8, status.rdev & 0xff);
}

/** `data` is a number of bytes to read, or the hex to write. */
export function commandFrame(cdb: string, data: number | string = 0) {
  if (typeof data === 'number') return frame(3, data ? 1 : 0, data, 30_000, cdb);
  return Buffer.concat([frame(3, 2, bytes(data).length, 30_000, cdb), bytes(data)]);
}

export interface Start {
  uid?: number;
  gid?: number;
  /** The one supplementary group. */
  group?: number;
  /** See caller.c. */
  mischief?: string;
  program?: string;
  words?: string[];
}

export class Client {
  readonly child: ChildProcessWithoutNullStreams;
  /** The gate's exit status, or the signal that ended it. */
  readonly ended: Promise<number | string>;
  #chunks: AsyncIterator<Buffer>;
  #unread = Buffer.alloc(0);

  constructor({ uid = MEMBER, gid = uid, group = gid, mischief = '', ...rest }: Start = {}) {
    const { program = gatePath, words = [] } = rest;
    // The gate talks only to sockets that its caller made.
    process.seteuid(uid);
    this.child = spawn(
      `${programs}/caller`,
      [uid, gid, group, mischief, program, ...words].map(String),
    );
    process.seteuid(0);
    this.ended = once(this.child, 'exit').then(([status, signal]) => status ?? signal);
    this.child.stdin.on('error', () => {});
    // With a listener, Node keeps what an ended child wrote.
    this.child.stdout.on('error', () => {}).on('readable', () => {});
    this.#chunks = this.child.stdout[Symbol.asyncIterator]();
    afterCase(() => this.hangUp());
  }

  static async on(node: string, start?: Start, hold?: 'write' | 'exclusive') {
    const client = new Client(start);
    assert.equal(await client.open(node), 'done');
    if (hold) assert.equal(await client.hold(hold), 'done');
    return client;
  }

  async ask(request: Buffer) {
    this.child.stdin.write(request);
    const header = await this.#take(16);
    if (!header) return { result: `ended with ${await this.ended}` };
    assert.equal(header[0], 1);
    return {
      result: results[header[1]],
      status: header[2],
      value: header.readUInt32BE(8),
      sense: await this.#take(header[3]),
      data: await this.#take(header.readUInt32BE(12)),
    };
  }

  async open(node: string) {
    return (await this.ask(openFrame(node))).result;
  }

  async hold(hold: 'shared' | 'write' | 'exclusive') {
    return (await this.ask(frame(2, ['shared', 'write', 'exclusive'].indexOf(hold)))).result;
  }

  /** 'good', another SCSI status, or why nothing was sent. */
  async send(cdb: string, data?: number | string) {
    const { result, status, sense } = await this.ask(commandFrame(cdb, data));
    if (result !== 'done') return result;
    return status === 0 ? 'good' : `status ${status}, sense ${sense.toString('hex')}`;
  }

  /** What the gate sees when its caller dies. */
  hangUp() {
    this.child.stdin.destroy();
    this.child.stdout.destroy();
    return this.ended;
  }

  async #take(length: number) {
    while (this.#unread.length < length) {
      const { value } = await this.#chunks.next().catch(() => ({ value: undefined }));
      if (!value) return undefined;
      this.#unread = Buffer.concat([this.#unread, value]);
    }
    const taken = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return taken;
  }
}

/** The result of opening a node with a gate that then ends. */
export async function tryOpen(node: string, start?: Start) {
  const client = new Client(start);
  const result = await client.open(node);
  await client.hangUp();
  return result;
}

/** Gives a function that counts how often scsi_debug has since received a CDB. */
export function watchDebugUnit() {
  change(
    'sg_turs -n 3 $SG_DEBUG || true; echo 1 >$DEBUG_SETTINGS/opts; dmesg --clear',
    'echo 0 >$DEBUG_SETTINGS/opts',
  );
  return (cdb: string) => sh('dmesg').split(`, cmd ${cdb}`).length - 1;
}
