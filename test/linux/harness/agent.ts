// Runs in the guest: takes scripts from the host over a virtio serial port.
import { spawn } from 'node:child_process';
import {
  createReadStream,
  createWriteStream,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  realpathSync,
} from 'node:fs';
import { constants } from 'node:os';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Answer, type Call, FIRST_ISCSI_ID } from './messages.js';

const MAX_OUTPUT = 1 << 24;
const UNITS = ['DISK', 'BIG', '4K', 'CD', 'EMPTY', 'USB', 'SATA', 'DEBUG'];

const list = (folder: string): string[] => (existsSync(folder) ? readdirSync(folder) : []);

function unitName(address: string, folder: string): string | undefined {
  const path = realpathSync(folder);
  const id = Number(address.split(':')[2]);
  if (path.includes('/usb')) return 'USB';
  if (/\/ata\d+\//.test(path)) return 'SATA';
  if (path.includes('/pseudo_0/')) return 'DEBUG';
  if (!path.includes('/virtio')) return undefined;
  if (id >= FIRST_ISCSI_ID) return `ISCSI${id - FIRST_ISCSI_ID}`;
  return readFileSync(`${folder}/model`, 'latin1').trim();
}

/** Looked up for every script, since nodes move when a module is reloaded. */
function unitVariables(): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const address of list('/sys/class/scsi_device')) {
    const folder = `/sys/class/scsi_device/${address}/device`;
    try {
      const name = unitName(address, folder);
      if (!name) continue;
      for (const node of list(`${folder}/scsi_generic`)) variables[`SG_${name}`] ??= `/dev/${node}`;
      for (const node of list(`${folder}/block`)) variables[`BLK_${name}`] ??= `/dev/${node}`;
    } catch (error) {
      // A unit that is being unplugged can go at any moment.
      if (!['ENOENT', 'ENODEV'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
  }
  return variables;
}

function run({ id, script, timeoutMs, uid, env }: Call): Promise<Answer> {
  return new Promise((resolve) => {
    const child = spawn('/bin/bash', ['-uc', script], {
      cwd: '/run/work',
      env: { ...process.env, HOME: uid ? '/run/work' : '/root', ...unitVariables(), ...env },
      uid,
      gid: uid,
      detached: true,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const output = { stdout: '', stderr: '' };
    const finish = (status: number, failure?: string): void => {
      clearTimeout(timer);
      resolve({ id, status, failure, ...output });
    };
    const abandon = (failure: string): void => {
      child.stdout.destroy();
      child.stderr.destroy();
      finish(137, failure);
      spawn('/bin/bash', ['-c', `kill -KILL -- -${child.pid}`], { stdio: 'ignore' });
    };
    const timer = setTimeout(abandon, timeoutMs, `still running after ${timeoutMs} ms`);
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
        if (output[name].length > MAX_OUTPUT) abandon(`over 16 MiB of ${name}: write to $SHARE`);
      });
    }
    child.on('error', (error) => finish(127, error.message));
    child.on('close', (code, signal) => finish(signal ? 128 + constants.signals[signal] : code));
  });
}

function allUnitsFound(): boolean {
  const variables = unitVariables();
  return UNITS.every((name) => existsSync(variables[`BLK_${name}`] ?? ''));
}

while (!allUnitsFound()) await sleep(100);

const fd = openSync(`/dev/${list('/sys/class/virtio-ports')[0]}`, 'r+');
const toHost = createWriteStream('', { fd });
// The write waits until the host is connected; a read before that would see the end of the file.
await new Promise((resolve) => toHost.write('ready\n', resolve));
createInterface(createReadStream('', { fd }))
  .on('line', async (line) => toHost.write(`${JSON.stringify(await run(JSON.parse(line)))}\n`))
  .on('close', () => process.exit());
