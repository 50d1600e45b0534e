import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { errorCode, ScsiError, TransportError } from '../protocol/errors.js';
import { type GateReply, parseReply, replyLength } from './frames.js';
import { gatePath } from './paths.js';

const EXIT_UNSAFE = 2;
const EXIT_EXPIRED = 3;

/** The gate ran out of time while it waited, or its grant is gone, so the request was not acted on. */
export class ExpiredError extends ScsiError {
  constructor(path: string) {
    super('ETIMEDOUT', `the gate let go of ${path}: time ran out, or the grant was revoked`, {
      hint: 'The command was not sent. Close the device and open it again.',
    });
  }
}

/** One running gate. It takes one request at a time, and keeps Node alive only meanwhile. */
export class Link {
  private readonly child: ChildProcess;
  private readonly ended: Promise<ScsiError>;
  private chunks: Buffer[] = [];
  private received = 0;
  private expected = 0;
  private pending: ((reply: Buffer | ScsiError) => void) | undefined;
  private end: ScsiError | undefined;

  constructor(path: string) {
    this.child = spawn(gatePath, { stdio: ['pipe', 'pipe', 'ignore'], env: {}, cwd: '/' });
    this.ended = new Promise((resolve) => {
      this.child.on('error', (cause) => resolve(cannotStart(errorCode(cause) ?? cause.message)));
      this.child.on('close', (status, signal) => resolve(endOf(path, status, signal)));
    });
    void this.ended.then((error) => {
      this.end = error;
      this.pending?.(error);
    });
    // How the gate ended says more than a broken pipe does.
    this.child.stdin?.on('error', () => {});
    this.child.stdout?.on('error', () => {}).on('data', (chunk: Buffer) => this.collect(chunk));
  }

  async ask(frame: Buffer): Promise<GateReply> {
    if (this.end) throw this.end;
    this.keepAlive('ref');
    const reply = await new Promise<Buffer | ScsiError>((resolve) => {
      this.pending = resolve;
      this.child.stdin?.write(frame);
    });
    this.pending = undefined;
    this.keepAlive('unref');
    if (reply instanceof ScsiError) throw reply;
    return parseReply(reply);
  }

  /** Resolves once the gate's locks are gone. */
  async close(): Promise<void> {
    this.keepAlive('ref');
    this.child.stdin?.end();
    await this.ended;
  }

  private collect(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.received += chunk.length;
    if (this.received < this.expected) return;
    const bytes = Buffer.concat(this.chunks);
    this.expected = replyLength(bytes);
    if (this.received < this.expected) return;
    this.chunks = [];
    this.received = 0;
    this.expected = 0;
    this.pending?.(bytes);
  }

  private keepAlive(change: 'ref' | 'unref'): void {
    const { child } = this;
    child[change]();
    for (const pipe of [child.stdin, child.stdout])
      if (!pipe?.destroyed) (pipe as Socket)?.[change]();
  }
}

function cannotStart(reason: string): ScsiError {
  return new ScsiError('EPERM', `${gatePath} cannot start (${reason})`, {
    hint: 'Ask root to run `scsi install` again, or lift any tight `ulimit`.',
  });
}

function endOf(path: string, status: number | null, signal: string | null): ScsiError {
  if (status === EXIT_EXPIRED) return new ExpiredError(path);
  const how = status === EXIT_UNSAFE ? 'a safety check failed' : (signal ?? `status ${status}`);
  return new TransportError(`${path}: ${gatePath} ended without an answer (${how})`, {
    hint: 'A command in flight may or may not have run. Close the device and open it again.',
  });
}
