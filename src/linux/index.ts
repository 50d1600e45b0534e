import type { Transport } from '../driver/transport.js';
import { identify } from './nodes.js';
import { closePort, openBestRoute } from './route.js';
import { findUnit } from './sysfs.js';
import { LinuxTransport } from './transport.js';

/** Opens the unit behind an sg node, a whole-disk or CD block node, or a symlink to one. */
export async function openLinux(path: string): Promise<Transport> {
  const unit = findUnit(identify(path));
  const { route, port } = await openBestRoute(unit);
  try {
    return new LinuxTransport(unit, route, port);
  } catch (error) {
    await closePort(port);
    throw error;
  }
}
