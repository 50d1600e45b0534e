import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { errorCode, ScsiError, UsageError } from '../../protocol/errors.js';
import { machineHome } from '../machine/machine.js';
import { IscsiConnection } from './connection.js';
import { limits } from './limits.js';
import { LOOPBACK, Portal, targetName } from './portal.js';

export const ISCSI_PORT = 3260;

export interface ServeOptions {
  /** 3260 unless given; 0 takes any that is free. */
  port?: number | undefined;
  /** How long a connection may take to log in, or stand still in the middle of a transfer. */
  stallMs?: number | undefined;
  /** Hears why a login was refused, a connection was dropped or a unit fails. */
  onNotice?: ((message: string) => void) | undefined;
}

export interface ServedUnit {
  /** Such as `emu:disk`. */
  device: string;
  url: string;
  /** The target's iSCSI name. */
  target: string;
  lun: number;
}

export interface EmulatorServer {
  readonly port: number;
  /** Those that were attached when it started. */
  readonly units: readonly ServedUnit[];
  /** Ends every connection. Each write that was acknowledged is in its image already. */
  close(): Promise<void>;
}

/** Offers the stored machine's units over iSCSI, on loopback, to any local user. */
export async function serveEmulator(options: ServeOptions = {}): Promise<EmulatorServer> {
  const { port = ISCSI_PORT, stallMs = limits.stallMs, onNotice = () => {} } = options;
  if (!Number.isInteger(port) || port < 0 || port > 0xffff) {
    throw new UsageError(`the port must be a whole number from 0 to 65535, not ${port}`);
  }
  if (!(stallMs >= 1 && stallMs < 2 ** 31)) {
    throw new UsageError(`stallMs must be from 1 to ${2 ** 31 - 1}, not ${stallMs}`);
  }
  const portal = new Portal(machineHome(), onNotice);
  const units = portal.units();
  const connections = new Set<IscsiConnection>();
  const server = createServer({ noDelay: true }, (socket) => {
    const connection = new IscsiConnection(socket, portal, stallMs);
    connections.add(connection);
    socket.on('close', () => connections.delete(connection));
    if (connections.size <= limits.connections) return;
    // At the limit, drop a connection with no session, so that idle ones cannot block a login.
    const silent = [...connections].find((other) => other.dispensable) ?? connection;
    connections.delete(silent);
    silent.drop(`there are ${limits.connections} connections already`);
  });
  try {
    await once(server.listen(port, LOOPBACK), 'listening');
  } catch (cause) {
    throw cannotListen(port, cause);
  }
  server.on('error', (error) => onNotice(`cannot accept a connection: ${error.message}`));
  portal.port = (server.address() as AddressInfo).port;

  return {
    port: portal.port,
    units: units.map(({ name, id, lun }) => ({
      device: `emu:${name}`,
      url: `iscsi://${LOOPBACK}:${portal.port}/${targetName(id)}/${lun}`,
      target: targetName(id),
      lun,
    })),
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const connection of connections) connection.destroy();
      }),
  };
}

function cannotListen(port: number, cause: unknown): ScsiError {
  const code = errorCode(cause) ?? 'EIO';
  const reason = code === 'EADDRINUSE' ? 'another program has it' : (cause as Error).message;
  return new ScsiError(code, `cannot listen on port ${port} of ${LOOPBACK}: ${reason}`, {
    hint: 'Choose another with --port. Port 0 takes any that is free.',
    cause,
  });
}
