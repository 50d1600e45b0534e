// The program that turns samples into sound.
import { execFile, spawn } from 'node:child_process';
import { access, constants, stat } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import type { Sink } from '../../files/output-file.js';
import { ScsiError } from '../../protocol/errors.js';

export interface SystemPlayer {
  name: string;
  words: [program: string, ...args: string[]];
  /** It takes bare samples, not WAV. */
  raw: boolean;
}

/** In order of preference. ffplay gets WAV because its flags for bare samples differ by version. */
const known = new Map([
  ['pw-play', { raw: true, args: '--format=s16 --rate=44100 --channels=2 -' }],
  ['paplay', { raw: true, args: '--raw --format=s16le --rate=44100 --channels=2' }],
  ['aplay', { raw: true, args: '-q -t raw -f cd -' }],
  ['ffplay', { raw: false, args: '-nodisp -autoexit -loglevel error -f wav -i -' }],
]);

const HELP_TIMEOUT_MS = 5000;
const KEPT_STDERR = 2000;
const GRACE_MS = 1000;

/** `chosen` is one of the known names, or a shell command that reads WAV from standard input. */
export async function findPlayer(chosen?: string): Promise<SystemPlayer> {
  if (chosen !== undefined && !known.has(chosen)) {
    const isProgram = chosen.includes('/') && (await isExecutable(chosen));
    return { name: chosen, words: isProgram ? [chosen] : ['/bin/sh', '-c', chosen], raw: false };
  }
  for (const [name, { raw, args }] of known) {
    const path = (chosen ?? name) === name && (await onPath(name));
    if (!path) continue;
    const extra = name === 'pw-play' && (await hasRawFlag(path)) ? ['--raw'] : [];
    return { name, words: [path, ...extra, ...args.split(' ')], raw };
  }
  const names = chosen ?? [...known.keys()].join(', ');
  throw new ScsiError('ENOENT', `there is no audio player on the PATH: looked for ${names}`, {
    hint: 'Install one, or give --player a command that reads WAV from standard input.',
  });
}

/** Starts the player, lets `job` feed it, and waits until it has played everything. */
export async function feedPlayer(
  { name, words: [program, ...args] }: SystemPlayer,
  signal: AbortSignal | undefined,
  job: (write: Sink) => Promise<void>,
): Promise<void> {
  signal?.throwIfAborted();
  const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'pipe'] });
  let said = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    said = (said + text).slice(-KEPT_STDERR);
  });
  // A failed write is reported to its callback.
  child.stdin.on('error', () => {});
  const ended = new Promise<string | undefined>((resolve) => {
    child.on('error', (error) => resolve(`could not be started (${error.message})`));
    child.on('close', (status, killer) => {
      if (killer) resolve(`was killed by ${killer}`);
      else resolve(status === 0 ? undefined : `exited with status ${status}`);
    });
  });
  // Something that the player started may hold its stderr open.
  child.on('exit', () => setTimeout(() => child.stderr.destroy(), GRACE_MS).unref());
  const stop = (): void => {
    child.stdin.destroy();
    child.kill();
    setTimeout(() => child.kill('SIGKILL'), GRACE_MS).unref();
  };
  const fail = (how = 'stopped before the end of the audio'): never => {
    signal?.throwIfAborted();
    const lastWords = said.trim().split('\n').slice(-3).join('\n');
    throw new ScsiError('ECHILD', `the player, ${name}, ${how}${lastWords && `: ${lastWords}`}`, {
      hint: 'Check that it can play sound as this user (under sudo it often cannot), or choose another with --player.',
    });
  };
  signal?.addEventListener('abort', stop);
  try {
    await job(async (data) => {
      if (await new Promise((resolve) => child.stdin.write(data, resolve))) {
        setTimeout(stop, GRACE_MS).unref();
        fail(await ended);
      }
    });
    child.stdin.end();
    const how = await ended;
    if (how) fail(how);
    signal?.throwIfAborted();
  } finally {
    signal?.removeEventListener('abort', stop);
    stop();
    await ended;
  }
}

async function onPath(name: string): Promise<string | undefined> {
  for (const folder of (process.env.PATH ?? '').split(delimiter).filter(Boolean)) {
    if (await isExecutable(join(folder, name))) return `${folder}/${name}`;
  }
  return undefined;
}

async function isExecutable(path: string): Promise<boolean> {
  try {
    await access(path, constants.X_OK);
    return (await stat(path)).isFile();
  } catch {
    return false;
  }
}

/** Newer PipeWire needs --raw for bare samples; older assumes them, and refuses the flag. */
function hasRawFlag(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    execFile(path, ['--help'], { timeout: HELP_TIMEOUT_MS }, (_, out, err) =>
      resolve(/--raw\b/.test(out + err)),
    ).stdin?.end();
  });
}
