import { connect } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Answer } from './messages.js';

/** A user and group that own nothing in the guest. */
export const ORDINARY_USER = 4242;

export interface RunOptions {
  /** Root if absent. */
  uid?: number;
  env?: Record<string, string>;
  timeoutMs?: number;
}

export interface Result {
  status: number;
  stdout: string;
  stderr: string;
  /** `stdout`, parsed. */
  readonly json: ReturnType<typeof JSON.parse>;
}

/**
 * A running guest. It sees the host's files and programs, keeps its own writes in memory, honours
 * setuid bits, and can `modprobe` any module of Debian's kernel. Its scripts have:
 *
 *   scsi, node           on the PATH; `import 'scsi-toolkit'` works in any folder
 *   $SG_x, $BLK_x        the nodes of DISK (64 MiB), BIG (3 TiB), 4K (4096-byte blocks), CD (holds
 *                        hello.txt), EMPTY (no disc), USB, SATA (64 MiB, with SMART) and DEBUG
 *                        (scsi_debug, descriptor sense)
 *   $DEBUG_SETTINGS      the folder of scsi_debug's settings
 *   $PACKAGE             a copy of the built package that every user can read
 *   $SHARE               a folder that host and guest both read and write: see `shared`
 *   /run/work            their current folder, which every user can write
 */
export class Guest {
  constructor(readonly folder: string) {}

  /** The host's path to $SHARE/name. */
  shared(name: string): string {
    return join(this.folder, 'share', name);
  }

  /** Runs a bash script. It ends when its output closes, so redirect that of a background job. */
  async run(script: string, { timeoutMs = 300_000, ...options }: RunOptions = {}): Promise<Result> {
    const call = { script, timeoutMs, ...options };
    const answer = await this.#ask<Answer>('agent', [call], timeoutMs + 60_000, () => true);
    const { status, stdout, stderr, failure } = answer;
    if (failure) throw new Error(`${script}\n${failure}\n${stdout}${stderr}`);
    return Object.defineProperty({ status, stdout, stderr } as Result, 'json', {
      get() {
        if (stdout === '') throw new Error(`${script}\nprinted nothing:\n${stderr}`);
        return JSON.parse(stdout);
      },
    });
  }

  /** Runs a script of which every command must succeed, and gives its trimmed output. */
  async check(script: string, options?: RunOptions): Promise<string> {
    const { status, stdout, stderr } = await this.run(`set -e\n${script}`, options);
    if (status !== 0) throw new Error(`${script}\nexited with ${status}:\n${stdout}${stderr}`);
    return stdout.trim();
  }

  /** Runs the source of an ES module. */
  node(source: string, options: RunOptions = {}): Promise<Result> {
    const env = { ...options.env, SOURCE: source };
    return this.run('node --input-type=module -e "$SOURCE"', { ...options, env });
  }

  /** Sends QEMU a QMP command. */
  async qmp<Reply>(execute: string, args: object = {}): Promise<Reply> {
    const reply = await this.#ask<{ id?: number; return: Reply; error?: { desc: string } }>(
      'qmp',
      [{ execute: 'qmp_capabilities' }, { execute, arguments: args, id: 1 }],
      60_000,
      ({ id }) => id === 1,
    );
    if (reply.error) throw new Error(`${execute}: ${reply.error.desc}`);
    return reply.return;
  }

  /** The state of a drive as QEMU has it, which no command from the guest disturbs. */
  async tray(unit: 'CD' | 'EMPTY'): Promise<{ open: boolean; locked: boolean }> {
    type Drive = { device: string; tray_open: boolean; locked: boolean };
    const drives = await this.qmp<Drive[]>('query-block');
    const { tray_open, locked } = drives.find(({ device }) => device === `drive-${unit}`);
    return { open: tray_open, locked };
  }

  #ask<Reply>(
    name: string,
    messages: object[],
    timeoutMs: number,
    isReply: (message: Reply) => boolean,
  ): Promise<Reply> {
    const socket = connect(join(this.folder, name));
    const silent = new Error(`No answer from the guest to ${JSON.stringify(messages)}`);
    return new Promise<Reply>((resolve, reject) => {
      socket.setTimeout(timeoutMs, () => reject(silent));
      socket.on('error', reject).on('close', () => reject(silent));
      createInterface(socket)
        .on('error', reject)
        .on('line', (line) => isReply(JSON.parse(line)) && resolve(JSON.parse(line)));
      for (const message of messages) socket.write(`${JSON.stringify(message)}\n`);
    }).finally(() => socket.destroy());
  }
}
