// tgt, an iSCSI target that we did not write, on the host's loopback.
import { spawn } from 'node:child_process';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { vi } from 'vitest';
import { host, locate } from './host-tools.js';

const IQN = 'iqn.2001-04.com.example:tgt';

async function freePort() {
  const server = createServer();
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts one target with no units. The caller must `stop()` it. */
export async function startTgt(folder: string) {
  if (!locate('tgtd')) throw new Error('Run: apt-get install tgt');
  const env = { ...process.env, TGT_IPC_SOCKET: join(folder, 'control') };
  const admin = (words) => host('tgtadm', ['--lld', 'iscsi', ...words.split(' ')], { env });
  const portal = `127.0.0.1:${await freePort()}`;
  const daemon = spawn(locate('tgtd'), ['-f', '--iscsi', `portal=${portal}`], {
    env,
    stdio: 'ignore',
  });
  // It ignores gentler signals while it has a target.
  const stop = () => daemon.kill('SIGKILL');
  try {
    await vi.waitFor(() => admin('--mode target --op show'), { timeout: 20_000, interval: 200 });
    admin(`--mode target --op new --tid 1 --targetname ${IQN}`);
    admin('--mode target --op bind --tid 1 --initiator-address 127.0.0.1');
  } catch (error) {
    stop();
    throw error;
  }
  return {
    /** Runs tgtadm on a logical unit. */
    unit: (lun: number, words: string) => admin(`--mode logicalunit --tid 1 --lun ${lun} ${words}`),
    url: (lun: number) => `iscsi://${portal}/${IQN}/${lun}`,
    stop,
  };
}
