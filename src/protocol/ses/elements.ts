// What the four status bytes of an element mean.
import { numberAt } from '../bytes.js';
import { hexNumber } from '../hex.js';

const statuses = [
  'unsupported',
  'ok',
  'critical',
  'noncritical',
  'unrecoverable',
  'not-installed',
  'unknown',
  'not-available',
  'no-access',
] as const;

export type ShelfStatus = (typeof statuses)[number] | 'reserved';

/** Any element but a slot. */
export interface ShelfSensor {
  /** Such as `fan`, `temperature`, `power-supply`, `voltage` or `expander`. */
  kind: string;
  name: string | undefined;
  status: ShelfStatus;
  /** The trouble that it flags, in words. */
  alarms: string[];
  rpm?: number;
  temperatureCelsius?: number;
  volts?: number;
  amps?: number;
}

type Flags = Record<string, readonly [byte: number, mask: number]>;

interface Kind {
  kind: string;
  flags?: Flags;
  reading?(bytes: Uint8Array): Partial<ShelfSensor>;
}

const hundredths = (bytes: Uint8Array): number => ((numberAt(bytes, 2, 2) << 16) >> 16) / 100;
const failed: Flags = { failed: [1, 0x40] };

/** SES-4 has a factor for fast fans. */
function fanSpeed(bytes: Uint8Array): Partial<ShelfSensor> {
  const speed = numberAt(bytes, 1, 2) & 0x7ff;
  const rpm = [speed * 10, speed * 10 + 20_480, speed * 100][(numberAt(bytes, 1) >> 3) & 3];
  return rpm === undefined ? {} : { rpm };
}

const kinds: Record<number, Kind> = {
  2: {
    kind: 'power-supply',
    flags: {
      'DC overvoltage': [2, 0x08],
      'DC undervoltage': [2, 0x04],
      'DC overcurrent': [2, 0x02],
      failed: [3, 0x40],
      'too hot': [3, 0x08],
      hot: [3, 0x04],
      'AC failed': [3, 0x02],
      'DC failed': [3, 0x01],
    },
  },
  3: {
    kind: 'fan',
    flags: { failed: [3, 0x40] },
    reading: fanSpeed,
  },
  4: {
    kind: 'temperature',
    flags: { ...failed, 'too hot': [3, 8], hot: [3, 4], 'too cold': [3, 2], cold: [3, 1] },
    reading: ([, , value]) => (value ? { temperatureCelsius: value - 20 } : {}),
  },
  5: { kind: 'door', flags: failed },
  6: { kind: 'alarm', flags: failed },
  7: { kind: 'controller', flags: failed },
  14: { kind: 'enclosure', flags: { 'failure indicated': [2, 2], 'warning indicated': [2, 1] } },
  18: {
    kind: 'voltage',
    flags: { ...failed, high: [1, 8], low: [1, 4], 'too high': [1, 2], 'too low': [1, 1] },
    reading: (bytes) => ({ volts: hundredths(bytes) }),
  },
  19: {
    kind: 'current',
    flags: { ...failed, high: [1, 8], 'too high': [1, 2] },
    reading: (bytes) => ({ amps: hundredths(bytes) }),
  },
  24: { kind: 'expander', flags: failed },
  25: { kind: 'connector', flags: { failed: [3, 0x40] } },
};

export const DEVICE_SLOT = 0x01;
export const ARRAY_DEVICE_SLOT = 0x17;

export function statusOf(bytes: Uint8Array): ShelfStatus {
  return statuses[numberAt(bytes, 0) & 0x0f] ?? 'reserved';
}

/** An empty bay often flags a lack of power, which is no trouble. */
export function alarmsOf(bytes: Uint8Array, flags: Flags = {}): string[] {
  if (statusOf(bytes) === 'not-installed') return [];
  const all: Flags = { 'failure predicted': [0, 0x40], ...flags };
  return Object.entries(all).flatMap(([name, [byte, mask]]) =>
    numberAt(bytes, byte) & mask ? [name] : [],
  );
}

export function decodeSensor(
  type: number,
  name: string | undefined,
  bytes: Uint8Array,
): ShelfSensor {
  const { kind = `type ${hexNumber(type)}`, flags, reading } = kinds[type] ?? {};
  const status = statusOf(bytes);
  const measured = status === 'not-installed' ? {} : reading?.(bytes);
  return { kind, name, status, alarms: alarmsOf(bytes, flags), ...measured };
}
