// Starts iSCSI servers on loopback. `defer` is given the way to stop each.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { run, SCSI } from './host-machine.js';

const IQN = 'iqn.2001-04.com.example:bench';

/** Gives the URL of `emu:disk`, and the server's process id. */
export async function startOurs(defer) {
  const words = [SCSI, 'emu', 'serve', '--port', '0'];
  const server = await launch(defer, process.execPath, words, ['ignore', 'pipe', 'inherit']);
  for await (const line of createInterface(server.stdout)) {
    const [device, url] = line.split(/\s+/);
    if (device === 'emu:disk') return { url, pid: server.pid };
  }
  throw new Error('`scsi emu serve` ended before it listened');
}

/** Gives the URL of `image`, served with tgt's defaults but for the LUN's `options`. */
export async function startTgt(defer, folder, image, ...options) {
  // A control socket of its own keeps it apart from any tgtd that the machine runs.
  process.env.TGT_IPC_SOCKET = join(folder, 'control');
  const portal = `127.0.0.1:${await freePort()}`;
  await launch(defer, '/usr/sbin/tgtd', ['-f', '--iscsi', `portal=${portal}`], 'ignore');
  const admin = (words, ...more) =>
    run('/usr/sbin/tgtadm', '--lld', 'iscsi', ...words.split(' '), ...more);
  const answers = () =>
    admin('--mode target --op show').then(
      () => true,
      () => false,
    );
  for (let tries = 0; tries < 100 && !(await answers()); tries++) await sleep(100);
  await admin('--mode target --op new --tid 1 --targetname', IQN);
  await admin('--mode logicalunit --op new --tid 1 --lun 1 --backing-store', image, ...options);
  await admin('--mode target --op bind --tid 1 --initiator-address 127.0.0.1');
  return `iscsi://${portal}/${IQN}/1`;
}

async function launch(defer, program, words, stdio) {
  const child = spawn(program, words, { stdio });
  await once(child, 'spawn');
  const ended = once(child, 'exit');
  defer(async () => {
    // tgtd ignores gentler signals while it has a target.
    child.kill('SIGKILL');
    await ended;
  });
  return child;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
