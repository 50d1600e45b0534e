// What a verb says of its run on several devices.
import type { Device } from '../driver/device.js';
import type { DeviceTypeName } from '../protocol/device-type.js';
import type { DeviceResult } from '../tools/many/index.js';
import type { Report } from './output.js';
import type { withProgress } from './progress.js';

export interface SeveralArgs {
  device?: readonly string[] | undefined;
  all?: boolean | undefined;
  emu?: boolean | undefined;
  each?: boolean | undefined;
  timeout?: number | undefined;
  parallel?: number | undefined;
  hex?: boolean | undefined;
}

/** `progress` runs a long job with this unit's progress line. */
export type UnitJob<R extends Report> = (unit: Device, progress: typeof withProgress) => Promise<R>;

export interface SeveralTraits<R extends Report> {
  /** What `--all` takes; else every type. */
  types?: readonly DeviceTypeName[] | undefined;
  /** For a verb that heeds Ctrl-C, so that no further unit is begun. */
  signal?: AbortSignal | undefined;
  readyTimeoutMs?: number | undefined;
  /** For a verb that watches the emulated bus, and would take another unit's traffic for its own. */
  aloneOnEmulatedBus?: boolean | undefined;
  /** The report for a unit that must not be opened, if this is one. */
  withoutOpening?(name: string): R | undefined;
  /** The text for several; else each unit's own in turn. */
  text?(results: DeviceResult<R>[]): string;
}
