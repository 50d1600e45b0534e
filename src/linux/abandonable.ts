import { constants } from 'node:fs';
import type { Transport } from '../driver/transport.js';
import { identify } from './nodes.js';
import { closePort, openPort } from './route.js';
import { findUnit } from './sysfs.js';
import { LinuxTransport } from './transport.js';

/**
 * Opens a unit by its writable sg node or not at all. On that route no thread waits for the device,
 * so the transport may be closed with a command in flight, and the process can then end.
 */
export async function openAbandonable(sgPath: string): Promise<Transport> {
  const node = identify(sgPath);
  const unit = findUnit(node);
  const route = { node: { folder: unit.folder, ...unit.sg, ...node }, access: constants.O_RDWR };
  const port = await openPort(unit, route);
  try {
    return new LinuxTransport(unit, route, port);
  } catch (error) {
    await closePort(port);
    throw error;
  }
}
