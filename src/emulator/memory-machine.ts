import type { Transport } from '../driver/transport.js';
import { ScsiError, UsageError } from '../protocol/errors.js';
import type { TraceListener } from '../protocol/trace.js';
import { HOST_ID } from '../protocol/trace.js';
import { legacyCdromUnit } from '../vendors/hitachi/emulated-drive.js';
import { legacyIdentity } from '../vendors/hitachi/emulated-identity.js';
import { isRoot } from './caller.js';
import type { Address } from './host/transaction.js';
import { LUNS_PER_ID } from './machine/defaults.js';
import { demoDisc } from './media/demo-disc.js';
import { memoryImage } from './media/memory-image.js';
import { DEFAULT_TAPE_BYTES, memoryTape } from './media/tape.js';
import { memoryMap, writeOnce } from './media/write-once.js';
import { memoryLibrary } from './memory-library.js';
import { Stack } from './stack.js';
import { cdromUnit } from './targets/cd/cdrom.js';
import { DEFAULT_SLOTS, DRIVE_SUFFIX, MAX_SLOTS, tapeTag } from './targets/changer/library.js';
import { type CustomTarget, customUnit, withOverrides } from './targets/custom.js';
import { diskUnit } from './targets/disk/disk.js';
import { moUnit, wormUnit } from './targets/disk/optical.js';
import { checkDiskOptions } from './targets/disk/options.js';
import { Faults, withFaults } from './targets/faults/index.js';
import type { Handler } from './targets/handler.js';
import type { UnitSetup } from './targets/primary.js';
import { sataIdentity } from './targets/sata/identity.js';
import { sataDiskUnit } from './targets/sata/sata-disk.js';
import { memoryStore } from './targets/state.js';
import { tapeUnit } from './targets/tape/drive.js';
import type { Unit } from './targets/unit.js';

const MAX_MESSAGES = 1000;
const usualNames: Readonly<Record<string, { vendor: string; product: string }>> = {
  'legacy-cdrom': legacyIdentity,
  'sata-disk': sataIdentity,
};

export type UnitOptions = {
  /** Left out, the first free ID, and LUN 0. */
  id?: number;
  lun?: number;
  vendor?: string;
  product?: string;
  /** Made with `handle`. They add commands to the unit, or come before its own. */
  overrides?: readonly Handler[];
} & (
  | {
      type: 'disk' | 'sata-disk' | 'mo' | 'worm';
      blocks?: number;
      blockSize?: number;
      writeProtected?: boolean;
      /** For the type disk: its type of protection information, 0 to 3. */
      protection?: number;
      /** For the type disk, in bytes. */
      physicalBlockSize?: number;
    }
  | { type: 'cdrom' | 'legacy-cdrom' }
  /** A blank tape of `size` bytes; else 1 GiB. */
  | { type: 'tape'; size?: number; writeProtected?: boolean }
  /** Its drive is NAME-drive, at the next LUN. */
  | { type: 'changer'; slots?: number }
  | CustomTarget
  | { unit: Unit }
);

/** Where a unit will go, and what it is built from. */
interface Bay {
  readonly address: Address;
  readonly setup: UnitSetup;
  readonly type: string | undefined;
}

interface Attached {
  readonly address: Address;
  readonly faults: Faults;
  opens: number;
  inCommandMode: boolean;
}

/** A machine that touches no file, and that no other process can see. */
export class MemoryMachine {
  readonly stack: Stack;
  readonly messages: string[] = [];
  readonly #units = new Map<string, Attached>();

  constructor(seed: number, dmaChannels: number) {
    expectWithin('seed', seed, -(2 ** 31), 2 ** 32 - 1);
    expectWithin('dmaChannels', dmaChannels, 0, 2);
    const log = (text: string): void => {
      if (this.messages.push(text) > MAX_MESSAGES) this.messages.shift();
    };
    this.stack = new Stack({ seed, dmaChannels, log });
  }

  attach(name: string, options: UnitOptions): void {
    const bay = this.#vacantBay(name, options);
    if ('type' in options && options.type === 'changer' && !('handlers' in options)) {
      const { slots = DEFAULT_SLOTS } = options;
      expectWithin('slots', slots, 1, MAX_SLOTS);
      const { id, lun } = bay.address;
      const driveBay = this.#vacantBay(`${name}${DRIVE_SUFFIX}`, { type: 'mo', id, lun: lun + 1 });
      const [robot, drive] = memoryLibrary(bay.setup, driveBay.setup, slots);
      this.#fit(bay, withOverrides(robot, options.overrides));
      this.#fit(driveBay, drive);
    } else this.#fit(bay, withOverrides(buildUnit(bay.setup, options), options.overrides));
  }

  #vacantBay(name: string, options: UnitOptions): Bay {
    const fullName = name.startsWith('emu:') ? name : `emu:${name}`;
    const freeId = Array.from({ length: HOST_ID }, (_, id) => id).find(
      (id) => this.stack.slots(id).size === 0,
    );
    const { id = freeId, lun = 0 } = options;
    if (id === undefined)
      throw new UsageError('every ID is taken', { hint: 'Give an id and a free lun.' });
    expectWithin('id', id, 0, HOST_ID - 1);
    expectWithin('lun', lun, 0, LUNS_PER_ID - 1);
    const slots = this.stack.slots(id);
    if (this.#units.has(fullName))
      throw new UsageError(`there is already a unit called ${fullName}`);
    if (slots.has(lun)) throw new UsageError(`there is already a unit at ID ${id}, LUN ${lun}`);

    const type = 'type' in options ? String(options.type) : undefined;
    const usual = usualNames[type ?? ''];
    const {
      vendor = usual?.vendor ?? 'EMULATED',
      product = usual?.product ?? fullName.slice(4, 20),
    } = options;
    const store = memoryStore();
    const identity = { vendor, product, revision: '1.0', serial: `${id}${lun}` };
    const setup = { identity, store, luns: () => [...slots.keys()].sort() };
    return { address: { name: fullName, id, lun }, setup, type };
  }

  #fit({ address, setup: { store }, type }: Bay, unit: Unit): void {
    const faults = new Faults(store, type);
    this.stack
      .slots(address.id)
      .set(address.lun, { unit: withFaults(unit, faults, store), faults });
    this.#units.set(address.name, {
      address,
      faults,
      opens: 0,
      inCommandMode: false,
    });
  }

  find(name: string): Attached {
    const wanted = name.replace(/^emu:/, '');
    const found = [...this.#units.values()].find(({ address: { name, id, lun } }) =>
      [name.slice(4), `${id}:${lun}`, lun === 0 && `${id}`].includes(wanted),
    );
    if (found) return found;
    throw new ScsiError('ENXIO', `this machine has no unit ${name}`, { hint: 'Attach it first.' });
  }

  connect(name: string, { uid, trace }: { uid?: number; trace?: TraceListener }): Transport {
    const unit = this.find(name);
    const { address } = unit;
    const privileged = isRoot(uid);
    const busy = (reason: string): ScsiError => new ScsiError('EBUSY', `${address.name} ${reason}`);
    if (unit.inCommandMode) throw busy('is in command mode');
    unit.opens++;
    const setExclusive = async (exclusive: boolean): Promise<void> => {
      if (exclusive && unit.opens > 1) throw busy('is open elsewhere');
      if (
        exclusive &&
        [...this.#units.values()].some(
          (other) => other.inCommandMode && other.address.id === address.id,
        )
      ) {
        throw busy('shares its ID with a LUN that is in command mode');
      }
      unit.inCommandMode = exclusive;
    };
    const close = (): void => {
      unit.opens--;
      unit.inCommandMode = false;
    };
    return this.stack.transport({ address, privileged, trace, setExclusive, close });
  }
}

function buildUnit(setup: UnitSetup, options: UnitOptions): Unit {
  if ('unit' in options) return options.unit;
  if ('handlers' in options) return customUnit(setup, options);
  switch (options.type) {
    case 'disk':
    case 'sata-disk':
    case 'mo':
    case 'worm': {
      const { blocks = 2 ** 21, blockSize = 512 } = options;
      expectWithin('blocks', blocks, 1, 2 ** 40);
      expectWithin('blockSize', blockSize, 256, 4096);
      const image = memoryImage(blockSize, blocks, options.writeProtected);
      const diskOptions = checkDiskOptions(options.type, blockSize, options);
      if (options.type === 'disk') return diskUnit(setup, image, diskOptions);
      if (options.type === 'sata-disk') return sataDiskUnit(setup, image);
      if (options.type === 'mo') return moUnit(setup, () => image);
      const cartridge = writeOnce(image, memoryMap());
      return wormUnit(setup, () => cartridge);
    }
    case 'tape': {
      const { size: capacity = DEFAULT_TAPE_BYTES, writeProtected = false } = options;
      expectWithin('size', capacity, 1, 2 ** 32);
      const tape = memoryTape({ name: 'tape', barcode: tapeTag(1), capacity, writeProtected });
      return tapeUnit(setup, () => tape);
    }
    case 'cdrom':
      return cdromUnit(setup, demoDisc);
    case 'legacy-cdrom':
      return legacyCdromUnit(setup, demoDisc);
    default:
      throw new UsageError(
        'a unit needs the type disk, sata-disk, cdrom, legacy-cdrom, mo, worm, tape or changer, or handlers of its own',
      );
  }
}

function expectWithin(name: string, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max) {
    throw new UsageError(`${name} must be a whole number from ${min} to ${max}, not ${value}`);
  }
}
