// Several drives, which are all held and checked, and then updated one at a time.
import type { Device } from '../../driver/device.js';
import { ScsiError, UsageError } from '../../protocol/errors.js';
import type { Ready } from '../many/together.js';
import { inCommandMode } from '../shared/command-mode.js';
import { identifyDrive } from './drive.js';
import { planDownload } from './plan.js';
import { planForShelf } from './shelf.js';
import { type FirmwareUpdate, type UpdateOptions, update } from './update.js';

export interface RunOptions extends UpdateOptions {
  /** Go ahead with a drive behind USB. */
  force?: boolean | undefined;
}

/** The job for `changeTogether`, whose `confirm` must call `setOrder`. With no image, it activates. */
export class FirmwareRun {
  #first: { name: string; model: string } | undefined;
  #order: readonly Device[] = [];
  /** For each drive, once its turn is over: the drive at which the run stopped, if it did. */
  readonly #ends = new Map<Device, Promise<string | undefined>>();

  constructor(
    private readonly image: Uint8Array | undefined,
    private readonly options: RunOptions,
  ) {}

  setOrder(units: readonly { device: Device }[]): void {
    this.#order = units.map(({ device }) => device);
  }

  job(device: Device, ready: Ready, onProgress = this.options.onProgress): Promise<FirmwareUpdate> {
    const { image, options } = this;
    let end!: (stoppedAt: string | undefined) => void;
    this.#ends.set(
      device,
      new Promise((resolve) => {
        end = resolve;
      }),
    );
    return inCommandMode(device, async () => {
      const drive = await identifyDrive(device);
      this.#refuseOtherModel(device.name, drive.model);
      if (drive.behindUsb && !options.force) throw usbRefusal(device);
      const plan =
        (await planForShelf(device, image, options)) ??
        (await planDownload(device, image, options));
      await ready(plan.pieces.map(({ command }) => command));
      const previous = this.#order[this.#order.indexOf(device) - 1];
      let stoppedAt = previous && (await this.#ends.get(previous));
      try {
        if (stoppedAt !== undefined) throw leftAlone(device, stoppedAt);
        stoppedAt = device.name;
        const result = await update(device, drive, plan, { ...options, onProgress });
        if (result.state !== 'unchanged') stoppedAt = undefined;
        return result;
      } finally {
        end(stoppedAt);
      }
    });
  }

  #refuseOtherModel(name: string, model: string): void {
    this.#first ??= { name, model };
    if (model === this.#first.model) return;
    throw new UsageError(
      `the drives are of different models: ${this.#first.name} is ${this.#first.model}, and ${name} is ${model}`,
      { hint: 'Nothing was changed. Update one model at a time.' },
    );
  }
}

function usbRefusal({ name }: Device): UsageError {
  return new UsageError(`${name} is behind USB, where a bridge may take or garble the firmware`, {
    hint: 'Nothing was changed. Connect the drive directly, or add --force.',
  });
}

function leftAlone({ name }: Device, stoppedAt: string): ScsiError {
  return new ScsiError('ECANCELED', `${name} was left alone`, {
    hint: `The run stopped at ${stoppedAt}. Settle that first.`,
  });
}
