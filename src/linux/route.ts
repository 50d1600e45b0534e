import { constants } from 'node:fs';
import { errorCode } from '../protocol/errors.js';
import type { Channel } from './channel.js';
import { IoctlChannel } from './ioctl-channel.js';
import { BLKSECTGET } from './ioctls.js';
import { tryFlock } from './locks.js';
import { closeNode, inUse, openNode, openSgNode } from './nodes.js';
import { refusal } from './outcome.js';
import { QueueChannel } from './queue-channel.js';
import { errnoName, syscalls } from './syscalls.js';
import { attribute, type KnownNode, type SysfsUnit } from './sysfs.js';

/** A node that can carry a unit's commands, and how it is opened. */
export interface Route {
  readonly node: KnownNode;
  readonly access: number;
}

/** A route that is open. */
export interface NodePort {
  readonly fd: number;
  readonly channel: Channel;
}

const { O_RDONLY, O_RDWR } = constants;
const sgQueueLimit = 16;
const ioctlDepth = 2;
const pageSize = 4096;

/** Opens the best route that the caller has access to. */
export async function openBestRoute(unit: SysfsUnit): Promise<{ route: Route; port: NodePort }> {
  // Read-only sg comes last: it is the one route on which the kernel may repeat a command.
  const choices = [
    [unit.sg, O_RDWR],
    [unit.block, O_RDONLY],
    [unit.sg, O_RDONLY],
  ] as const;
  let denied: unknown;
  for (const [node, access] of choices) {
    if (!node) continue;
    try {
      const route = { node, access };
      return { route, port: await openPort(unit, route) };
    } catch (error) {
      if (errorCode(error) === 'EBUSY') throw inUse(unit.path);
      const isNamed = node.path === unit.path;
      if (isNamed && !['EACCES', 'EROFS'].includes(errorCode(error) ?? '')) throw error;
      if (isNamed) denied = error;
    }
  }
  throw denied;
}

export async function openPort(unit: SysfsUnit, route: Route, flags = 0): Promise<NodePort> {
  // Loading koffi can fail, and must not leave a descriptor behind.
  syscalls();
  const fd = await openNode(route.node, route.access | flags);
  try {
    // Opening a block node blocks nobody, so take a shared flock that our other handles can see.
    if (route.node.kind === 'block' && !tryFlock(fd, 'shared')) throw inUse(unit.path);
    return portOn(fd, unit, route);
  } catch (error) {
    await closeNode(fd);
    throw error;
  }
}

export function portOn(fd: number, unit: SysfsUnit, route: Route): NodePort {
  const depth = queueDepthOf(unit, route);
  const channel = isQueued(route)
    ? new QueueChannel(fd, unit.path, depth, () => openSgNode(route.node, route.access))
    : new IoctlChannel(fd, unit.path, depth);
  return { fd, channel };
}

export async function closePort(port: NodePort | undefined): Promise<void> {
  if (!port) return;
  port.channel.dispose();
  await closeNode(port.fd);
}

export function isQueued({ node, access }: Route): boolean {
  return node.kind === 'char' && access === O_RDWR;
}

/** No more than the unit takes: beyond that, a write() could wait for the kernel to find a tag. */
export function queueDepthOf(unit: SysfsUnit, route: Route): number {
  const unitDepth = Number(attribute(unit.folder, 'queue_depth')) || 1;
  return Math.min(unitDepth, isQueued(route) ? sgQueueLimit : ioctlDepth);
}

export function maxTransferOf(unit: SysfsUnit, { node }: Route, fd: number): number {
  const limit = node.kind === 'char' ? new Int32Array(1) : new Uint16Array(1);
  const result = syscalls().ioctl(fd, BLKSECTGET, limit);
  if (result < 0) throw refusal(unit.path, errnoName(result));
  const [value = 0] = limit;
  if (node.kind === 'char') return value;
  // A block node maps our pages as they lie: a segment each, and one more if they are not aligned.
  const segments = Number(attribute(node.folder, 'queue/max_segments')) || Number.POSITIVE_INFINITY;
  return Math.min(value * 512, Math.max(segments - 1, 1) * pageSize);
}
