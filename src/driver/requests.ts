// Turns what a caller asked for into a request that is safe to hand to a transport.
import { type Command, DEFAULT_TIMEOUT_MS, declaredTransfer } from '../protocol/define.js';
import { deviceTypeName, isOfType } from '../protocol/device-type.js';
import { type Direction, stricter } from '../protocol/effect.js';
import { ScsiError, UsageError } from '../protocol/errors.js';
import { extentOf } from '../protocol/extent.js';
import { hexNumber } from '../protocol/hex.js';
import type { Sense } from '../protocol/sense.js';
import { classify } from '../protocol/standards/index.js';
import type { StoredCommand } from './ioctl.js';
import type { Request } from './transport.js';

const noData = new Uint8Array(0);

export interface UnitFacts {
  readonly name: string;
  readonly deviceType: number | undefined;
  readonly blockSize: number | undefined;
  readonly maxTransfer: number;
}

export interface SendOptions {
  /** Overrides the declaration's. */
  timeoutMs?: number;
  /** False keeps the target on the bus for the whole command. */
  disconnect?: boolean;
  /** @internal A `control` command needs root or a grant, but no lock. */
  unlocked?: boolean;
  /** @internal A unit attention is reported, and the command is not sent again. */
  once?: boolean;
  /** @internal Told of this command's sense, which may come with success too, and of the bytes moved. */
  onSense?(sense: Sense, count: number): void;
  /** @internal Takes the reply in place of a new buffer, and keeps what came with an error. */
  into?: Uint8Array;
}

/** The request for `send`. A reply gets a new buffer. */
export function typedRequest(
  { declaration, cdb, data = noData }: Command,
  unit: UnitFacts,
  options: SendOptions,
): Request {
  const { name, deviceTypes } = declaration;
  if (unit.deviceType !== undefined && !isOfType(unit.deviceType, deviceTypes)) {
    const type = deviceTypeName(unit.deviceType) ?? hexNumber(unit.deviceType);
    throw new UsageError(`${name} is not a command for ${unit.name}, whose type is ${type}`, {
      hint: `It is for these types: ${deviceTypes?.join(', ')}.`,
    });
  }
  const { timeoutMs = declaration.timeoutMs ?? DEFAULT_TIMEOUT_MS, disconnect = true } = options;
  if (!Number.isInteger(timeoutMs) || timeoutMs < 1 || timeoutMs >= 2 ** 31) {
    throw new UsageError(
      `timeoutMs must be a whole number from 1 to ${2 ** 31 - 1}, not ${timeoutMs}`,
    );
  }
  // With no medium there is no block size, and the unit says so before any data moves.
  const { direction, length = data.length } = declaredTransfer(
    declaration,
    cdb,
    unit.blockSize ?? 512,
  );
  if (direction === 'out' && data.length !== length) {
    throw new UsageError(
      `${name}: its fields call for ${length} bytes of data, but ${data.length} were given`,
    );
  }
  if (!Number.isInteger(length) || length < 0 || length > unit.maxTransfer) {
    throw new UsageError(
      `${name}: ${unit.name} moves 0 to ${unit.maxTransfer} bytes in one command, not ${length}`,
      {
        hint: '`read` and `write` split long transfers.',
      },
    );
  }
  const effect = stricter(
    declaration.effect,
    classify(cdb, unit.deviceType, data.length > 0 ? data : undefined)?.effect,
  );
  const buffer =
    direction === 'in' ? (options.into?.subarray(0, length) ?? new Uint8Array(length)) : data;
  return {
    cdb,
    direction: buffer.length > 0 ? direction : 'none',
    data: buffer,
    effect: options.unlocked && effect === 'control' ? 'maintenance' : effect,
    timeoutMs,
    disconnect,
  };
}

/** The request for a `read` or `write` in command mode, and a name for it. */
export function storedRequest(
  stored: StoredCommand,
  direction: Exclude<Direction, 'none'>,
  buffer: Uint8Array,
  unit: UnitFacts,
): [label: string, request: Request] {
  const known = classify(stored.cdb, unit.deviceType, direction === 'out' ? buffer : undefined);
  const label = known?.name ?? `Command ${hexNumber(stored.cdb[0] ?? 0)}`;
  const length = known?.direction === 'none' ? 0 : known?.transferLength(unit.blockSize);

  let data = length === 0 ? noData : buffer;
  if (length !== 0 && known?.direction !== undefined && known.direction !== direction) {
    const [moves, call] = known.direction === 'in' ? ['returns', 'read'] : ['takes', 'write'];
    throw new ScsiError('EINVAL', `${label} ${moves} data, so it must be sent with ${call}()`);
  }
  if (length !== undefined && data.length > unit.maxTransfer) data = data.subarray(0, length);
  const effect = stricter('control', known?.effect);
  const sectorSize = known && extentOf(stored.cdb)?.writes ? unit.blockSize : undefined;
  return [
    label,
    { ...stored, direction: data.length > 0 ? direction : 'none', data, effect, sectorSize },
  ];
}
