import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { bin } from './index.js';

/**
 * Starts the built `scsi emu serve` on a free port, for the machine in `$SCSI_EMU_HOME`.
 * `urls` and `units` go by name without `emu:`. The caller must `stop()` it.
 */
export async function serve({ env = {}, command = [process.execPath, bin] } = {}) {
  const [file, ...args] = command;
  const child = spawn(file, [...args, 'emu', 'serve', '--port', '0'], {
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  let stderr = '';
  child.stderr.on('data', (text) => {
    stderr += text;
  });
  const closed = once(child, 'close');
  const stdout = await new Promise<string>((resolve, reject) => {
    child.stdout.once('data', (text) => resolve(String(text)));
    closed.then(() => reject(new Error(`scsi emu serve ended: ${stderr}`)), reject);
  });
  const lines = [...stdout.matchAll(/^emu:(\S+) (iscsi:\/\/127\.0\.0\.1:(\d+)\/(\S+)\/(\d+))$/gm)];
  return {
    pid: child.pid,
    stdout,
    port: Number(lines[0]?.[3]),
    urls: Object.fromEntries(lines.map(([, name, url]) => [name, url])),
    units: Object.fromEntries(
      lines.map(([, name, url, , target, lun]) => [name, { url, target, lun: Number(lun) }]),
    ),
    stderr: () => stderr,
    /** Resolves to the exit status. */
    async stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}
