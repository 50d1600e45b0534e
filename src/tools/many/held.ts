// What is shown of the held units before the one question, and the other LUNs of their drives.
import type { Device } from '../../driver/device.js';
import { SIOC_CMD_MODE } from '../../driver/ioctl.js';
import { open } from '../../open.js';
import type { Command } from '../../protocol/define.js';
import { ScsiError } from '../../protocol/errors.js';
import { askSerial, kernelFolder } from '../inquiry/serial.js';
import { contentsOf } from './contents.js';

export interface ShownUnit {
  device: Device;
  serial: string | undefined;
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

  /** `named` is every unit of the run. A LUN is given once, with the first unit of its drive. */
  async hold(device: Device, named: readonly Device[]): Promise<ShownUnit[]> {
    const shown: ShownUnit[] = [];
    for (const name of await sameDrive(device.name)) {
      if ([...named, ...this.#opened].some((unit) => placeOf(unit.name) === placeOf(name)))
        continue;
      try {
        const other = await open(name);
        this.#opened.push(other);
        // On the emulated bus, one LUN's command mode already shuts out that of the others.
        if (!name.startsWith('emu:')) await other.ioctl(SIOC_CMD_MODE, 1);
        const serial = await askSerial(other);
        shown.push({ device: other, serial, contents: await contentsOf(other) });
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

/** The fixed disks of one model at one target. An array's volumes and a card reader's slots are not one drive. */
async function sameDrive(name: string): Promise<string[]> {
  if (name.startsWith('emu:')) {
    const units = await (await import('../emulator/units.js')).listUnits();
    const own = units.find(({ device, id, lun }) =>
      [device, `emu:${id}:${lun}`, lun === 0 && `emu:${id}`].includes(name),
    );
    return units
      .filter((unit) => unit !== own && unit.id === own?.id && unit.type === own.type)
      .map(({ device }) => device);
  }
  const folder = kernelFolder(name);
  if (!folder) return [];
  const units = (await import('../scan/index.js')).knownUnits();
  const own = units.find(({ address }) => folder.endsWith(`/${address}`));
  if (!own || own.removable || own.transport === 'iscsi' || own.transport === 'fc') return [];
  const target = own.address.replace(/\d+$/, '');
  return units
    .filter((unit) => unit !== own && unit.address.startsWith(target))
    .filter(({ deviceType, product }) => deviceType === own.deviceType && product === own.product)
    .map(({ device }) => device);
}
