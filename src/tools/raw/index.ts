import type { Device } from '../../driver/device.js';
import { SIOC_SET_LONG_CMD, SIOC_XSENSE, TICKS_PER_SECOND } from '../../driver/ioctl.js';
import type { SendOptions } from '../../driver/requests.js';
import { checkCdbLength } from '../../protocol/cdb-text.js';
import { DEFAULT_TIMEOUT_MS } from '../../protocol/define.js';
import { type CdbDescription, describeCdb } from '../../protocol/describe.js';
import type { Direction } from '../../protocol/effect.js';
import { UsageError } from '../../protocol/errors.js';
import type { Sense } from '../../protocol/sense.js';
import { classify } from '../../protocol/standards/index.js';
import { inCommandMode } from '../shared/command-mode.js';
import { vendorOf } from '../shared/dialect.js';

export interface RawCommand {
  cdb: Uint8Array;
  /** Bytes to ask for. Defaults to the length in the CDB, if the command is known. */
  receive?: number;
  send?: Uint8Array;
}

export interface RawPlan extends CdbDescription {
  cdb: Uint8Array;
  direction: Direction;
  /** The length of the data buffer, in bytes. */
  length: number;
  send?: Uint8Array;
}

export interface RawResult {
  count: number;
  received: Uint8Array;
  /** Sense from a command that still succeeded, such as a recovered error. */
  sense?: Sense;
}

/** Works out what a CDB would do on this unit, and refuses one that contradicts its data. */
export function planRaw(device: Device, { cdb, receive, send }: RawCommand): RawPlan {
  const known = describeFor(device, cdb, send);
  const { name, transferLength } = known;
  const moves = transferLength === 0 ? 'none' : known.direction;

  if (send?.length && (moves === 'in' || moves === 'none')) {
    throw new UsageError(`${name} takes no data with this CDB`, { hint: 'Leave out -s and -i.' });
  }
  if (
    moves === 'out' &&
    (!send?.length || (transferLength !== undefined && send.length !== transferLength))
  ) {
    throw new UsageError(
      `${name} takes ${transferLength ?? 'some'} bytes of data, but ${send?.length ?? 0} were given`,
      {
        hint: 'Give the data with -i FILE or on standard input, and its length with -s.',
      },
    );
  }
  const length = send?.length ?? receive ?? (moves === 'in' ? transferLength : 0);
  if (length === undefined) {
    throw new UsageError(`${name} returns data, and its CDB does not say how much`, {
      hint: 'Give the length with -r.',
    });
  }
  if (length > device.maxTransfer) {
    throw new UsageError(
      `${length} bytes are more than the ${device.maxTransfer} that ${device.name} moves in one command`,
      {
        hint: 'Split the transfer into several commands.',
      },
    );
  }
  return { ...known, cdb, direction: length === 0 ? 'none' : send ? 'out' : 'in', length, send };
}

/** `planRaw` for a dry run that has no data to send, at most its length. The plan cannot be sent. */
export function previewRaw(device: Device, command: RawCommand, sendLength?: number): RawPlan {
  const { cdb } = command;
  const known = describeFor(device, cdb);
  const takesData = known.direction === 'out' && known.transferLength !== 0;
  if (!sendLength && (!takesData || command.receive)) return planRaw(device, command);
  const length = sendLength ?? known.transferLength ?? 0;
  // Zeros stand in for the data only to check its length: they must not decide the effect.
  if (sendLength)
    planRaw(device, { cdb, send: new Uint8Array(Math.min(length, device.maxTransfer + 1)) });
  return { ...known, cdb, direction: 'out', length };
}

function describeFor(device: Device, cdb: Uint8Array, data?: Uint8Array): CdbDescription {
  const { deviceType } = device.inquiry;
  checkCdbLength(cdb, classify(cdb, deviceType));
  return describeCdb(cdb, {
    deviceType,
    vendorDeclarations: vendorOf(device)?.declarations,
    blockSize: device.capacity?.blockSize,
    data,
  });
}

/** Sends a planned CDB exactly once, by the ioctl path. */
export function sendRaw(
  device: Device,
  { cdb, length, send }: RawPlan,
  { timeoutMs = DEFAULT_TIMEOUT_MS, disconnect = true }: SendOptions = {},
): Promise<RawResult> {
  return inCommandMode(device, async () => {
    await device.ioctl(SIOC_SET_LONG_CMD, {
      cmd_type: cdb.length,
      cmd_mode: disconnect ? 1 : 0,
      clock_ticks: Math.ceil((timeoutMs * TICKS_PER_SECOND) / 1000),
      command: cdb,
    });
    const buffer = new Uint8Array(send ? 0 : length);
    const count = await (send ? device.write(send) : device.read(buffer));
    const sense = await device.ioctl(SIOC_XSENSE);
    return { count, received: buffer.subarray(0, count), ...(sense && { sense }) };
  });
}
