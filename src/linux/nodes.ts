import {
  type BigIntStats,
  close,
  closeSync,
  constants,
  existsSync,
  fstatSync,
  open,
  openSync,
  statSync,
} from 'node:fs';
import { promisify } from 'node:util';
import { errorCode, ScsiError } from '../protocol/errors.js';
import { goneHint } from './outcome.js';
import { type DeviceNode, deviceNumber, notScsi } from './sysfs.js';

/** Without it an empty drive fails or closes its tray, and a held sg node waits. */
const { O_NONBLOCK } = constants;

export const closeNode: (fd: number) => Promise<void> = promisify(close);

/** What a path names, following symlinks. */
export function identify(path: string): DeviceNode {
  let stats: BigIntStats;
  try {
    stats = statSync(path, { bigint: true });
  } catch (error) {
    throw openError(path, error);
  }
  const node = nodeOf(path, stats);
  if (!node) throw notScsi(path);
  return node;
}

/** Opens a node, and makes sure that it is still the one that was resolved. */
export async function openNode(node: DeviceNode, flags: number): Promise<number> {
  return node.kind === 'char' ? openSgNode(node, flags) : openSlowNode(node, flags);
}

/** Off this thread, since opening a block or tape node talks to the device. */
export async function openSlowNode(node: DeviceNode, flags: number): Promise<number> {
  checkPath(node);
  const fd = await promisify(open)(node.path, flags | O_NONBLOCK).catch((error) => {
    throw openError(node.path, error);
  });
  if (leadsTo(fd, node)) return fd;
  await closeNode(fd);
  throw replaced(node);
}

/**
 * On this thread: sg takes commands only under the very credentials that opened it, and after a
 * setuid() each thread has its own.
 */
export function openSgNode(node: DeviceNode, flags: number): number {
  checkPath(node);
  let fd: number;
  try {
    fd = openSync(node.path, flags | O_NONBLOCK);
  } catch (error) {
    throw openError(node.path, error);
  }
  if (leadsTo(fd, node)) return fd;
  closeSync(fd);
  throw replaced(node);
}

/** Opening some devices has side effects, so check the node before opening it as well as after. */
function checkPath(node: DeviceNode): void {
  if (!isSame(node, identify(node.path))) throw replaced(node);
}

function leadsTo(fd: number, node: DeviceNode): boolean {
  return isSame(node, nodeOf(node.path, fstatSync(fd, { bigint: true })));
}

export function inUse(path: string): ScsiError {
  return new ScsiError('EBUSY', `${path} is in command mode, or held exclusively, elsewhere`, {
    hint: 'Wait for the program that holds it to finish.',
  });
}

function nodeOf(path: string, stats: BigIntStats): DeviceNode | undefined {
  if (!stats.isCharacterDevice() && !stats.isBlockDevice()) return undefined;
  return { path, kind: stats.isBlockDevice() ? 'block' : 'char', number: deviceNumber(stats.rdev) };
}

function isSame(node: DeviceNode, other: DeviceNode | undefined): boolean {
  return node.kind === other?.kind && node.number === other.number;
}

function replaced({ path, number }: DeviceNode): ScsiError {
  return new ScsiError('ENXIO', `${path} is not the node of this unit (device ${number})`, {
    hint: 'The device was replaced, or /dev does not match /sys.',
  });
}

function openError(path: string, cause: unknown): ScsiError {
  const code = errorCode(cause) ?? 'EIO';
  switch (code) {
    case 'ENOENT':
      return new ScsiError(code, `${path}: no such device`, { hint: missingHint(path), cause });
    case 'ENXIO':
    case 'ENODEV':
      return new ScsiError('ENXIO', `${path}: the device is gone or offline`, {
        hint: goneHint,
        cause,
      });
    case 'EACCES':
    case 'EPERM':
      return new ScsiError('EACCES', `${path}: permission denied`, {
        hint: `Run as root, or join the group that \`ls -lL ${path}\` shows (often disk or cdrom).`,
        cause,
      });
    case 'EBUSY':
      return inUse(path);
    case 'EROFS':
      return new ScsiError(code, `${path} is write-protected`, {
        hint: 'Check the switch or tab on the medium.',
        cause,
      });
    default:
      return new ScsiError(code, `${path}: cannot open it (${code})`, { cause });
  }
}

function missingHint(path: string): string {
  return /^\/dev\/sg\d+$/.test(path) && !existsSync('/sys/class/scsi_generic')
    ? 'The sg driver is not loaded: run `modprobe sg`, or name the block node (/dev/sdX, /dev/srN).'
    : 'Check the name: Linux units are /dev/sgN, /dev/srN or /dev/sdX, and emulated ones start with emu:.';
}
