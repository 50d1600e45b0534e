import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Guest } from './guest.js';
import { requireHostTools } from './host-tools.js';
import { forward } from './initiator.js';
import { buildInitrd } from './initrd.js';
import { cachedKernel } from './kernel.js';
import { createUnits } from './units.js';

const BOOT_TIMEOUT_MS = 600_000;

export interface BootOptions {
  /**
   * LUNs of a target on the host, as iscsi://127.0.0.1:PORT/IQN/LUN, passed through command by
   * command as $SG_ISCSI0, $SG_ISCSI1 and so on. Needs Debian's qemu-block-extra.
   */
  iscsi?: string[];
  /** A port on the host's loopback, for the guest's own initiator: see `logIn`. */
  portal?: number;
}

export type OwnedGuest = Guest & { stop(): Promise<void> };

/** Boots a throwaway Linux guest with SCSI units and no network, but for one `portal`. */
export async function bootGuest({ iscsi = [], portal }: BootOptions = {}): Promise<OwnedGuest> {
  requireHostTools();
  const folder = mkdtempSync(join(tmpdir(), 'scsi-guest-'));
  try {
    return await start(folder, [...qemuOptions(folder, iscsi), ...(portal ? forward(portal) : [])]);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  }
}

function qemuOptions(folder: string, iscsi: string[]): string[] {
  const kernel = cachedKernel();
  mkdirSync(join(folder, 'share'));
  chmodSync(join(folder, 'share'), 0o777);
  return [
    ...['-accel', 'tcg', '-cpu', 'max', '-smp', '2', '-m', '1536'],
    ...['-nodefaults', '-nic', 'none', '-display', 'none', '-no-reboot'],
    ...['-kernel', kernel.image, '-initrd', buildInitrd(folder, kernel)],
    '-append',
    // On a busy host the kernel's check of its timer can fail, and it then panics.
    'console=ttyS0 quiet panic=-1 no_timer_check mitigations=off cryptomgr.notests usb_storage.delay_use=0',
    ...['-serial', 'file:console', '-qmp', 'unix:qmp,server=on,wait=off'],
    // Should this process die, the agent reads the end of its input and the guest ends too.
    ...['-chardev', 'stdio,id=agent,signal=off'],
    ...['-device', 'virtio-serial-pci', '-device', 'virtserialport,chardev=agent'],
    ...['-virtfs', 'local,mount_tag=host,path=/,security_model=none,readonly=on,multidevs=remap'],
    ...['-virtfs', 'local,mount_tag=share,path=share,security_model=none'],
    ...createUnits(folder, iscsi),
  ];
}

async function start(folder: string, options: string[]): Promise<OwnedGuest> {
  const qemu = spawn('qemu-system-x86_64', options, { cwd: folder });
  let complaints = '';
  qemu.stderr.on('data', (text) => {
    complaints += text;
  });
  const ended = once(qemu, 'close').then(() => {
    const path = join(folder, 'console');
    return `${complaints}${existsSync(path) ? readFileSync(path, 'utf8').slice(-4000) : ''}`;
  });

  const answers = createInterface(qemu.stdout);
  const timer = setTimeout(() => qemu.kill('SIGKILL'), BOOT_TIMEOUT_MS);
  const lastWords = await Promise.race([once(answers, 'line').then(() => undefined), ended]);
  clearTimeout(timer);
  if (lastWords !== undefined) throw new Error(`The guest did not start:\n${lastWords}`);

  // Tests run in other processes, so each call comes as a connection to this socket.
  const callers = new Map<number, Socket>();
  let lastId = 0;
  const relay = createServer((caller) => {
    const id = ++lastId;
    callers.set(
      id,
      caller.on('error', () => {}),
    );
    caller.on('close', () => callers.delete(id));
    createInterface(caller).once('line', async (line) => {
      if (qemu.stdin.writable) qemu.stdin.write(`${JSON.stringify({ ...JSON.parse(line), id })}\n`);
      const failure = `the guest has ended:\n${await ended}`;
      callers.get(id)?.end(`${JSON.stringify({ failure, stdout: '', stderr: '' })}\n`);
    });
  });
  qemu.stdin.on('error', () => {});
  answers.on('line', (line) => callers.get(JSON.parse(line).id)?.end(`${line}\n`));
  await once(relay.listen(join(folder, 'agent')), 'listening');

  return Object.assign(new Guest(folder), {
    async stop(): Promise<void> {
      qemu.kill('SIGKILL');
      await ended;
      relay.close();
      rmSync(folder, { recursive: true, force: true });
    },
  });
}
