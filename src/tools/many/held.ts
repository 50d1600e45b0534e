// What is shown of the held units before the one question, and the other LUNs of their drives.
import type { Device } from '../../driver/device.js';
import { SIOC_CMD_MODE } from '../../driver/ioctl.js';
import { open } from '../../open.js';
import type { Command } from '../../protocol/define.js';
import { ScsiError } from '../../protocol/errors.js';
import { type DriveNames, driveNames } from '../ata/names.js';
import { kernelFolder } from '../inquiry/serial.js';
import { contentsOf } from './contents.js';
import { refuseReadOnly } from './look.js';
import { refuseReserved } from './reserved.js';
import { sameDrive } from './same-drive.js';

export interface ShownUnit extends DriveNames {
  device: Device;
  /** What it seems to hold, in words. Undefined if it could not be read. */
  contents: string[] | undefined;
}

export interface HeldUnit extends ShownUnit {
  /** What its job said that it will send. */
  commands: readonly Command[];
  /** Those of its drive that were not named. They are held too. */
  otherLuns: ShownUnit[];
}

/** Holds the LUNs that were not named, until it is closed. */
export class OtherLuns {
  readonly #opened: Device[] = [];

  constructor(private readonly checkWritable: boolean) {}

  /** `named` is every unit of the run. A LUN is given once, with the first unit of its drive. */
  async hold(device: Device, named: readonly Device[]): Promise<ShownUnit[]> {
    const shown: ShownUnit[] = [];
    for (const name of await sameDrive(device.name)) {
      if ([...named, ...this.#opened].some((unit) => placeOf(unit.name) === placeOf(name)))
        continue;
      try {
        const other = await open(name);
        this.#opened.push(other);
        await other.ioctl(SIOC_CMD_MODE, 1);
        if (this.checkWritable) await refuseReadOnly(other);
        await refuseReserved(other);
        shown.push({
          device: other,
          ...(await driveNames(other)),
          contents: await contentsOf(other),
        });
      } catch (error) {
        if (error instanceof ScsiError)
          error.message = `this can also reach ${name}, another LUN of ${device.name}: ${error.message}`;
        throw error;
      }
    }
    return shown;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.#opened.map((device) => device.close()));
  }
}

function placeOf(name: string): string {
  return kernelFolder(name) ?? name;
}
