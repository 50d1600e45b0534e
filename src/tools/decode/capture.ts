// Replies as the device sent them, to be decoded later.
import type { Device } from '../../driver/device.js';
import { readCapacity10, readCapacity16 } from '../../protocol/commands/block.js';
import { inquiry, requestSense } from '../../protocol/commands/primary.js';
import type { Command } from '../../protocol/define.js';
import { decodeCapacity10, decodeCapacity16 } from '../../protocol/replies/capacity.js';
import { agrees, askLongForm } from '../capacity/index.js';
import { ifSupported } from '../shared/tolerate.js';

export interface Captured {
  comment: string;
  bytes: Uint8Array;
}

async function capture(device: Device, command: Command): Promise<Captured> {
  const declaration = { ...command.declaration, decode: (reply: Uint8Array) => reply };
  return { comment: declaration.name, bytes: await device.send({ ...command, declaration }) };
}

export function captureSense(device: Device): Promise<Captured> {
  return capture(device, requestSense());
}

/** Like `identify`, it asks for over 36 bytes only if the unit says that it has them. */
export async function captureInquiry(device: Device): Promise<Captured> {
  const allocationLength = Math.min(255, (device.inquiry.additionalLength ?? 0) + 5);
  const whole =
    allocationLength > 36 && (await ifSupported(capture(device, inquiry({ allocationLength }))));
  return whole || capture(device, inquiry());
}

export async function captureCapacity(device: Device): Promise<Captured> {
  const short = await capture(device, readCapacity10());
  const reply = decodeCapacity10(short.bytes);
  if (reply.lastLba === 0xffffffffn) return capture(device, readCapacity16());
  const long = await askLongForm(device, () => capture(device, readCapacity16()));
  return long && agrees(decodeCapacity16(long.bytes), reply) ? long : short;
}
