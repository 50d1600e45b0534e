// Destructive jobs on several drives: all of them start, or none does.
import type { Device } from '../../driver/device.js';
import { asOneHolder } from '../../emulator/machine/holder.js';
import type { Command } from '../../protocol/define.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import { contentsOf } from './contents.js';
import { type HeldUnit, OtherLuns } from './held.js';
import { checkRun, type DeviceResult, type EachDeviceOptions, onDevice } from './index.js';
import { type NamedUnit, nameUnit, refuseReadOnly, refuseTwins } from './look.js';
import { refuseReserved } from './reserved.js';

export interface TogetherOptions extends Omit<EachDeviceOptions, 'parallel' | 'withoutOpening'> {
  /** Called once, with every unit held and none changed. To refuse, throw. */
  confirm?: ((units: HeldUnit[]) => void | Promise<void>) | undefined;
  /**
   * False for a job that cannot reach its drive's other LUNs, which are otherwise held too. A function
   * decides by each unit's commands.
   */
  otherLuns?: boolean | ((commands: readonly Command[]) => boolean) | undefined;
  /** False leaves it to a write-protected unit to refuse the job. */
  checkWritable?: boolean | undefined;
}

/** Takes the commands that the job will send to change its unit, for `confirm` to show. */
export type Ready = (commands?: readonly Command[]) => Promise<void>;

/**
 * Runs a destructive job on every unit at once. Each job holds its unit in command mode, makes its
 * own checks, and awaits `ready` before it changes anything. A failure up to then, on any unit,
 * rejects the whole call. After that, each unit has its own result.
 */
export async function changeTogether<Value>(
  names: readonly string[],
  job: (device: Device, ready: Ready) => Promise<Value>,
  options: TogetherOptions = {},
): Promise<DeviceResult<Value>[]> {
  checkRun(names, options);
  const units: NamedUnit[] = [];
  const shown: HeldUnit[] = [];
  const others = new OtherLuns(options.checkWritable !== false);
  let started = false;
  let refusal: { error: unknown } | undefined;
  // Check for two names of one unit before any hold, which would turn that into a bare EBUSY.
  const opened = new Barrier(names.length, async () => refuseTwins(units));
  const held = new Barrier(names.length, async () => {
    const named = units.map(({ device }) => device);
    const { otherLuns = true } = options;
    for (const unit of shown)
      if (typeof otherLuns === 'function' ? otherLuns(unit.commands) : otherLuns)
        unit.otherLuns = await others.hold(unit.device, named);
    await options.confirm?.(shown);
    options.signal?.throwIfAborted();
    started = refusal === undefined;
  });
  const run = async (device: Device, at: number): Promise<Value> => {
    const unit = await nameUnit(device);
    units[at] = unit;
    await opened.arrive(at);
    return job(device, async (commands = []) => {
      if (!device.inCommandMode)
        throw new UsageError(`the job must hold ${device.name} in command mode before it is ready`);
      if (options.checkWritable !== false) await refuseReadOnly(device);
      await refuseReserved(device);
      const contents = options.confirm && (await contentsOf(device));
      shown[at] = { device, ...unit.names, contents, commands, otherLuns: [] };
      await held.arrive(at);
    });
  };
  const results = await Promise.all(
    asOneHolder(names, () =>
      names.map(async (name, at) => {
        const result = await onDevice(name, (device) => run(device, at), options);
        if (started || refusal) return result;
        const error = result.ok
          ? new UsageError(`the job on ${result.device} ended without awaiting ready()`)
          : result.error;
        if (!result.ok && error instanceof ScsiError && !/^Nothing/.test(error.hint ?? ''))
          error.hint = `Nothing was changed. ${error.hint ?? ''}`.trim();
        refusal = { error };
        opened.fail(error);
        held.fail(error);
        return result;
      }),
    ),
  );
  await others.close();
  if (refusal) throw refusal.error;
  return results;
}

/** Lets all go on once all have arrived and `check` has passed. */
class Barrier {
  readonly #arrived = new Set<number>();
  readonly #passed: Promise<void>;
  #failed = false;
  #resolve!: () => void;
  #reject!: (error: unknown) => void;

  constructor(
    private readonly count: number,
    private readonly check: () => Promise<void>,
  ) {
    this.#passed = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    // It may fail with nobody waiting.
    this.#passed.catch(() => {});
  }

  arrive(who: number): Promise<void> {
    const isLast = !this.#arrived.has(who) && this.#arrived.add(who).size === this.count;
    if (isLast && !this.#failed) this.check().then(this.#resolve, this.#reject);
    return this.#passed;
  }

  fail(error: unknown): void {
    this.#failed = true;
    this.#reject(error);
  }
}
