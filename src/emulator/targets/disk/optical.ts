import { read6, read10, read12, read16 } from '../../../protocol/commands/block.js';
import { erase10, erase12 } from '../../../protocol/commands/optical.js';
import { DeviceType } from '../../../protocol/device-type.js';
import type { Cartridge } from '../../media/block-store.js';
import * as block from '../block.js';
import { composeUnit } from '../compose.js';
import { type Handler, handle } from '../handler.js';
import { zeros } from '../layout.js';
import { type ModeTable, modeCommands6, modeCommands10 } from '../mode-pages.js';
import * as primary from '../primary.js';
import { invalidField, senses } from '../senses.js';
import { trayCommands } from '../tray.js';
import { CheckCondition, type Unit } from '../unit.js';
import { SUPPORTS_DPO_FUA } from './disk.js';
import { blockFormat, format, withFormattedSize } from './format.js';
import { opticalLogCommands } from './log-pages.js';
import { cachingPage, errorRecoveryPage, formatPage, writeCacheIsOn } from './pages.js';

const BLANK_CHECKING = 0x01;
const controlPage = { code: 0x0a, defaults: zeros(10) };

/** What is in a drive, or undefined. It is asked at each command, so it may change at any time. */
type InDrive = () => Cartridge | undefined;

/** A magneto-optical drive. */
export function moUnit(setup: primary.UnitSetup, medium: InDrive): Unit {
  const unit = opticalUnit(setup, medium, DeviceType.optical, (ready) => [
    format(setup.store, ready),
    ...eraseCommands(ready),
  ]);
  return withFormattedSize(unit, setup.store, medium);
}

/** A write-once drive, for cartridges made with `writeOnce`. */
export function wormUnit(setup: primary.UnitSetup, medium: InDrive): Unit {
  return opticalUnit(setup, medium, DeviceType.worm, () => []);
}

function opticalUnit(
  { identity, store, luns }: primary.UnitSetup,
  inDrive: InDrive,
  peripheral: number,
  ownCommands: (ready: () => Cartridge) => Handler[],
): Unit {
  const model = { peripheral, removable: true, version: primary.Version.spc3 };
  const loaded: InDrive = () => (store.current.trayOpen ? undefined : inDrive());
  const ready = (): Cartridge => {
    const cartridge = loaded();
    if (!cartridge) throw new CheckCondition(senses.noMedium);
    return cartridge;
  };
  const abilities = SUPPORTS_DPO_FUA | (peripheral === DeviceType.worm ? BLANK_CHECKING : 0);
  const formattable: InDrive = () => (peripheral === DeviceType.optical ? loaded() : undefined);
  const modes: ModeTable = {
    store,
    get pages() {
      const cartridge = formattable();
      const layout = cartridge ? [formatPage(store, cartridge, true)] : [];
      return [errorRecoveryPage, ...layout, cachingPage, controlPage];
    },
    get format() {
      const cartridge = formattable();
      return cartridge && blockFormat(store, cartridge);
    },
    get deviceSpecific() {
      return abilities | block.writeProtectBit(loaded());
    },
    get blocks() {
      return loaded()?.blocks ?? 0;
    },
    get blockSize() {
      return loaded()?.blockSize ?? 0;
    },
  };
  return composeUnit({
    store,
    handlers: [
      ...primary.identityCommands(model, identity, luns),
      primary.readiness(ready),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...block.readCommands(ready, [read6, read10, read12, read16]),
      ...block.writeCommands(ready, () => writeCacheIsOn(store)),
      block.capacity10(ready),
      block.capacity16(ready),
      ...trayCommands(store, ready),
      ...opticalLogCommands(store),
      ...ownCommands(ready),
    ],
  });
}

function eraseCommands(ready: () => Cartridge): Handler[] {
  return [erase10, erase12].map((command) =>
    handle(command, ({ eraseAll, lba, blocks }) => {
      if (eraseAll && blocks !== 0) throw invalidField(command.declaration.fields.blocks);
      const cartridge = ready();
      block.checkExtent(cartridge, { lba, blocks });
      block.checkWritable(cartridge);
      const count = eraseAll ? cartridge.blocks - lba : blocks;
      block.onMedium(senses.eraseFailed, () => cartridge.erase(lba, count));
    }),
  );
}
