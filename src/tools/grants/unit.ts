// Names one unit by what it says of itself, since its node may be another unit's after a boot.
import type { Device } from '../../driver/device.js';
import type { DeviceMatch } from '../../gate/rule.js';
import { systemUse } from '../../linux/mounts.js';
import { identify } from '../../linux/nodes.js';
import { findUnit } from '../../linux/sysfs.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { UsageError } from '../../protocol/errors.js';
import { hexBytes } from '../../protocol/hex.js';
import { ifSupported } from '../tolerate.js';

const SERIAL_PAGE = 0x80;
const IDENTIFICATION_PAGE = 0x83;
const EUI_64 = 2;
const NAA = 3;

export async function unitMatch(device: Device): Promise<DeviceMatch> {
  const { deviceType: type, removable, vendor, product } = device.inquiry;
  const model = { type, removable, vendor, product };
  const wwn = firstWwn(await pageBody(device, IDENTIFICATION_PAGE));
  if (wwn) return { ...model, wwn };
  const serial = String.fromCharCode(...(await pageBody(device, SERIAL_PAGE))).replace(
    /^[ \0]+|[ \0]+$/g,
    '',
  );
  if (serial) return { ...model, serial };
  throw new UsageError(
    `${device.name} reports neither a WWN nor a serial number, so a grant cannot tell it from other units`,
    { hint: 'Leave out --device if the tool allows that; else run the tool with sudo.' },
  );
}

/** Throws `EBUSY` if the unit is mounted, or otherwise in the system's use. */
export function requireUnmounted({ name }: Device): void {
  const block = name.startsWith('emu:') ? undefined : findUnit(identify(name)).block;
  const use = block && systemUse(name, block);
  if (use) throw use;
}

/** Empty if the unit lacks the page, or answers with something else. */
async function pageBody(device: Device, page: number): Promise<Uint8Array> {
  const reply = (await ifSupported(device.send(inquiryVpd({ page })))) ?? new Uint8Array();
  const [, code, high = 0, low = 0] = reply;
  const end = 4 + high * 256 + low;
  // Standard INQUIRY data of a removable unit also has 0x80 in byte 1, but then a version.
  const whole = page === IDENTIFICATION_PAGE || end <= reply.length;
  return code === page && whole ? reply.subarray(4, end) : new Uint8Array();
}

function firstWwn(body: Uint8Array): string | undefined {
  for (let at = 0; at + 4 <= body.length; at += 4 + (body[at + 3] ?? 0)) {
    const [, kind = 0, , length = 0] = body.subarray(at);
    const designator = body.subarray(at + 4, at + 4 + length);
    const ofUnit = [EUI_64, NAA].includes(kind & 0x3f);
    const complete = designator.length === length && [8, 12, 16].includes(length);
    if (ofUnit && complete && designator.some(Boolean)) return hexBytes(designator, '');
  }
  return undefined;
}
