import type { Device } from '../../driver/device.js';
import type { DeviceMatch } from '../../gate/rule.js';
import { DeviceType, type DeviceTypeName, deviceTypeName } from '../../protocol/device-type.js';
import { UsageError } from '../../protocol/errors.js';
import type { ToolFile } from './model.js';
import type { Value } from './source.js';

const MAX_DEVICES = 32;
const TYPE_CODES = 32;

export function readDevices(value: Value): DeviceMatch[] {
  if (value.isText && value.text() === 'any') return [{}];
  return value.list(1, MAX_DEVICES).map((entry) => {
    const given = entry.keys([], ['type', 'removable', 'vendor', 'product']);
    if (Object.keys(given).length === 0) {
      entry.fail(`${entry.label} is empty`, 'For every device, write "devices: any".');
    }
    const { type, removable, vendor, product } = given;
    return {
      ...(type && { type: readType(type) }),
      ...(removable && { removable: removable.boolean() }),
      ...(vendor && { vendor: readInquiryText(vendor, 8) }),
      ...(product && { product: readInquiryText(product, 16) }),
    };
  });
}

function readType(value: Value): number {
  if (/^\d/.test(value.text())) return value.integer(0, TYPE_CODES - 1);
  return DeviceType[value.oneOf(Object.keys(DeviceType) as DeviceTypeName[])];
}

function readInquiryText(value: Value, length: number): string {
  const text = value.text();
  const counted = value.version > 1 ? text.replaceAll('*', '') : text;
  if (counted.length <= length && text.length <= 2 * length && /^[ -~]+$/.test(text)) return text;
  value.expected(`at most ${length} ASCII characters`, 'Copy it from `scsi inquiry`.');
}

/** Every type code that a matching unit can have. */
export function typesOf(devices: readonly DeviceMatch[]): number[] {
  return Array.from({ length: TYPE_CODES }, (_, code) => code).filter((code) =>
    devices.some(({ type = code }) => type === code),
  );
}

/** Whether the file names a vendor or a product with `*` or `?`, which the gate cannot match. */
export function hasPatterns({ version, devices }: ToolFile): boolean {
  return (
    version > 1 && devices.some(({ vendor = '', product = '' }) => /[*?]/.test(vendor + product))
  );
}

export function isMeantFor({ version, devices }: ToolFile, unit: DeviceMatch): boolean {
  return devices.some((wanted) =>
    Object.entries(wanted).every(([key, value]) => {
      const actual = unit[key as keyof DeviceMatch];
      return version > 1 && typeof value === 'string'
        ? fitsPattern(value, String(actual ?? ''))
        : actual === value;
    }),
  );
}

function fitsPattern(pattern: string, text: string): boolean {
  const source = pattern
    .replace(/[^\w *?]/g, '\\$&')
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`, 's').test(text);
}

/** Padding is ignored, as it is by the gate. */
export function checkDevice(file: ToolFile, { name, inquiry }: Device): void {
  const trim = (text = ''): string => text.replace(/^[ \0]+|[ \0]+$/g, '');
  const unit: DeviceMatch = {
    type: inquiry.deviceType,
    removable: inquiry.removable,
    vendor: trim(inquiry.vendor),
    product: trim(inquiry.product),
  };
  if (isMeantFor(file, unit)) return;
  throw new UsageError(`${file.name} is not meant for ${name} (${describeDevice(unit)})`, {
    hint: `None of its steps was sent. It is for: ${describeDevices(file.devices)}.`,
  });
}

export function describeDevices(devices: readonly DeviceMatch[]): string {
  return devices.map(describeDevice).join('; or ');
}

function describeDevice({ type, removable, vendor, product }: DeviceMatch): string {
  const parts = [
    type !== undefined && `type ${deviceTypeName(type) ?? type}`,
    removable !== undefined && (removable ? 'removable' : 'fixed'),
    vendor !== undefined && `vendor "${vendor}"`,
    product !== undefined && `product "${product}"`,
  ];
  return parts.filter(Boolean).join(', ') || 'any device';
}
