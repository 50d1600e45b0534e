import type { Device } from '../../driver/device.js';
import { withoutPassword } from '../../iscsi/url.js';
import { connect, type OpenOptions, openWith, recorderFor, resolveName } from '../../open.js';
import { UsageError } from '../../protocol/errors.js';
import { SilenceWatch } from './watch.js';

/** How one unit's job ended. `device` is the name that its `Device` has. */
export type DeviceResult<Value> =
  { device: string; ok: true; value: Value } | { device: string; ok: false; error: unknown };

export interface EachDeviceOptions<Value = never> {
  /** How many units are worked on at once. 64 unless given. */
  parallel?: number | undefined;
  /** How long a unit may leave a query unanswered before it is given up. 30 s unless given. */
  timeoutMs?: number | undefined;
  /** Once it aborts, no further unit is opened. */
  signal?: AbortSignal | undefined;
  /** Gives the options to open each unit with. */
  openOptions?: ((device: string) => OpenOptions) | undefined;
  /** Gives the value for a unit that must not be opened, such as one that Linux would wake. */
  withoutOpening?: ((device: string) => Value | undefined) | undefined;
}

/** Opens each unit, runs `job` on it and closes it. The results are in the order of `names`. */
export async function forEachDevice<Value>(
  names: readonly string[],
  job: (device: Device) => Promise<Value>,
  options: EachDeviceOptions<Value> = {},
): Promise<DeviceResult<Value>[]> {
  const { parallel = 64 } = options;
  checkRun(names, options);
  const results: DeviceResult<Value>[] = [];
  const queue = names.entries();
  const work = async (): Promise<void> => {
    for (const [at, name] of queue) results[at] = await onDevice(name, job, options);
  };
  await Promise.all(names.slice(0, parallel).map(work));
  return results;
}

export function checkRun(
  names: readonly string[],
  { parallel = 1, timeoutMs = 1 }: EachDeviceOptions<unknown>,
): void {
  if (!Array.isArray(names)) throw new UsageError('the devices must be a list of names');
  if (!Number.isInteger(parallel) || parallel < 1)
    throw new UsageError(`parallel must be a whole number from 1, not ${parallel}`);
  if (!(timeoutMs > 0 && timeoutMs < 2 ** 31))
    throw new UsageError(`timeoutMs must be above 0 and below ${2 ** 31}, not ${timeoutMs}`);
}

/** Never rejects. */
export async function onDevice<Value>(
  given: string,
  job: (device: Device) => Promise<Value>,
  { timeoutMs = 30_000, signal, openOptions, withoutOpening }: EachDeviceOptions<Value>,
): Promise<DeviceResult<Value>> {
  let name = withoutPassword(given);
  let watch: SilenceWatch | undefined;
  try {
    signal?.throwIfAborted();
    const found = await resolveName(given);
    name = withoutPassword(found);
    const known = withoutOpening?.(name);
    if (known !== undefined) return { device: name, ok: true, value: known };
    watch = new SilenceWatch(name, timeoutMs);
    const options = openOptions?.(name) ?? {};
    const device = await openWith(
      found,
      options,
      await recorderFor(name, options),
      watch.around(connect),
    );
    const value = await job(device).catch(async (error: unknown) => {
      // The job's error is the one worth reporting.
      await device.close().catch(() => {});
      throw error;
    });
    await device.close();
    // Report a timeout even if the job swallowed it, since its result is then incomplete.
    if (watch.error) throw watch.error;
    return { device: name, ok: true, value };
  } catch (error) {
    return { device: name, ok: false, error: watch?.error ?? error };
  }
}
