// The low-level tests of the HP manual's chapter 3, on one device or several at once.
import type { Device } from '../../driver/device.js';
import { UsageError } from '../../protocol/errors.js';
import { stopped } from '../copy/extent.js';
import { flushCache } from '../copy/flush.js';
import { type Confirm, prepareToWrite } from './prepare.js';
import { checkDuration, chooseRange, type RangeOptions } from './range.js';
import { chooseSeed } from './seed.js';
import { ExerciseSubject } from './subject.js';
import { passBytes, readingPass, type TestName, writingPass } from './tests.js';

export interface ExerciseOptions extends RangeOptions {
  /** Destroys what the range holds. */
  write?: boolean;
  /** Else one, or with a `duration` as many as fit. */
  passes?: number;
  /** In seconds. It may end a pass midway. */
  duration?: number;
  /** Random seeks in each pass. */
  seeks?: number;
  /** Decides the pattern and every place; else a new one. */
  seed?: number;
  /** Called for each device, after every check and before any write; it throws to call the run off. */
  confirm?: Confirm;
  /** Bytes moved on all devices. With a `duration`, `total` is an estimate. */
  onProgress?(progress: { pass: number; done: number; total: number }): void;
}

export interface DeviceExercised {
  device: string;
  lba: bigint;
  blocks: number;
  blockSize: number;
  transferSize: number;
  /** Whole ones. */
  passes: number;
  bytesWritten: number;
  bytesRead: number;
  bytesCompared: number;
  seeks: number;
}

export interface Exercised {
  write: boolean;
  seed: number;
  seconds: number;
  devices: DeviceExercised[];
}

export const USUAL_SEEKS = 1000;

/** Throws a `MiscompareError` at the first wrong byte. Any failure stops all the devices. */
export async function exercise(
  devices: readonly Device[],
  options: ExerciseOptions = {},
): Promise<Exercised> {
  if (!Array.isArray(devices) || devices.length === 0)
    throw new UsageError('exercise takes a list of one or more open devices');
  checkCount('passes', options.passes, 1);
  checkCount('seeks', options.seeks, 0);
  checkDuration(options.duration);
  const seed = chooseSeed(options.seed);
  const subjects: ExerciseSubject[] = [];
  for (const [unit, device] of devices.entries())
    subjects.push(new ExerciseSubject(device, await chooseRange(device, options), seed, unit));
  if (options.write) await prepareToWrite(subjects, options.confirm);
  options.signal?.throwIfAborted();
  return new ExerciseRun(subjects, seed, options).toEnd();
}

function checkCount(label: string, value: number | undefined, least: number): void {
  if (value === undefined || (Number.isSafeInteger(value) && value >= least)) return;
  throw new UsageError(`${label} must be a whole number from ${least}, not ${value}`);
}

/** How far one device has got. */
interface ExerciseLane {
  readonly subject: ExerciseSubject;
  passes: number;
  test: TestName;
}

class ExerciseRun {
  readonly #lanes: ExerciseLane[];
  readonly #write: boolean;
  readonly #passes: number;
  readonly #seeks: number;
  readonly #plannedBytes: number;
  readonly #start = performance.now();
  #failure: { error: unknown; lane: ExerciseLane } | undefined;

  constructor(
    subjects: readonly ExerciseSubject[],
    private readonly seed: number,
    private readonly options: ExerciseOptions,
  ) {
    this.#lanes = subjects.map((subject) => ({ subject, passes: 0, test: 'transfer' }));
    this.#write = Boolean(options.write);
    this.#passes = options.passes ?? (options.duration ? Number.POSITIVE_INFINITY : 1);
    this.#seeks = options.seeks ?? USUAL_SEEKS;
    this.#plannedBytes =
      this.#passes *
      subjects.reduce((sum, { extent }) => sum + passBytes(extent, this.#seeks, this.#write), 0);
  }

  get #seconds(): number {
    return (performance.now() - this.#start) / 1000;
  }

  async toEnd(): Promise<Exercised> {
    await Promise.all(
      this.#lanes.map(async (lane) => {
        const fail = (error: unknown): void => {
          this.#failure ??= { error, lane };
        };
        await this.#drive(lane).catch(fail);
        if (this.#write) await flushCache(lane.subject.device).catch(fail);
      }),
    );
    if (this.#failure) throw this.#explain(this.#failure.error, this.#failure.lane);
    const seconds = Number(this.#seconds.toFixed(3));
    return { write: this.#write, seed: this.seed, seconds, devices: this.#lanes.map(outcome) };
  }

  async #drive(lane: ExerciseLane): Promise<void> {
    const { signal, duration = Number.POSITIVE_INFINITY } = this.options;
    for (; lane.passes < this.#passes; lane.passes++) {
      for (const [name, test] of this.#write ? writingPass : readingPass) {
        lane.test = name;
        for await (const _ of test(lane.subject, this.#seeks)) {
          this.#showProgress();
          signal?.throwIfAborted();
          if (this.#failure || this.#seconds >= duration) return;
        }
      }
    }
  }

  #showProgress(): void {
    const { onProgress, duration = Number.POSITIVE_INFINITY } = this.options;
    if (!onProgress) return;
    const done = this.#lanes.reduce(
      (sum, { subject: { counts } }) => sum + counts.bytesRead + counts.bytesWritten,
      0,
    );
    const inTime = Math.ceil(done * Math.max(1, duration / this.#seconds));
    const pass = Math.min(...this.#lanes.map(({ passes }) => passes)) + 1;
    onProgress({ pass, done, total: Math.min(this.#plannedBytes, inTime) });
  }

  #explain(error: unknown, failed: ExerciseLane): unknown {
    const places = this.#lanes.map(({ subject: { device, position, counts }, passes, test }) => {
      const place =
        passes === this.#passes
          ? 'finished'
          : `stopped in the ${test} test of pass ${passes + 1}, at block ${position}`;
      return `${device.name} ${place}, with ${counts.bytesCompared} bytes compared and equal`;
    });
    const passes = Math.min(this.#passes, failed.passes + 1);
    return stopped(
      error,
      places.join('; '),
      `To repeat this run, use --seed ${this.seed} --passes ${passes} and no --duration, with the rest unchanged.`,
    );
  }
}

function outcome({ subject: { device, extent, counts }, passes }: ExerciseLane): DeviceExercised {
  const { lba, bytes, blockSize, transferSize } = extent;
  const blocks = bytes / blockSize;
  return { device: device.name, lba, blocks, blockSize, transferSize, passes, ...counts };
}
