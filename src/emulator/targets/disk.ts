import { read6, read10, read12, read16, startStopUnit } from '../../protocol/commands/block.js';
import { preventAllow } from '../../protocol/commands/primary.js';
import { DeviceType } from '../../protocol/device-type.js';
import type { BlockStore } from '../media/block-store.js';
import * as block from './block.js';
import { composeUnit } from './compose.js';
import { defectCommands } from './defects.js';
import { diskModeTable, writeCacheIsOn } from './disk-mode-pages.js';
import { format, withFormattedSize } from './format.js';
import { type Handler, handle } from './handler.js';
import { logCommand } from './log-pages.js';
import { modeCommands6, modeCommands10 } from './mode-pages.js';
import * as primary from './primary.js';
import { selfTestCommand, withBackgroundTest } from './self-test.js';
import { invalidField, senses } from './senses.js';
import type { StateStore } from './state.js';
import { CheckCondition, type Unit } from './unit.js';
import { diskVpdPages } from './vpd.js';

const model = { peripheral: DeviceType.disk, removable: false, version: primary.Version.spc3 };
export const SUPPORTS_DPO_FUA = 0x10;

export function diskUnit({ identity, store, luns }: primary.UnitSetup, image: BlockStore): Unit {
  const medium = (): BlockStore => {
    if (store.current.stopped) throw new CheckCondition(senses.needsStart);
    return image;
  };
  const deviceSpecific = SUPPORTS_DPO_FUA | block.writeProtectBit(image);
  const modes = diskModeTable(store, image, deviceSpecific);
  // A format changes the image's `blocks` and `blockSize`, so nothing may keep a copy of them.
  const maxBlocks = (): number => Math.floor(block.MAX_TRANSFER_BYTES / image.blockSize);
  const unit = composeUnit({
    store,
    reservable: true,
    handlers: [
      primary.standardInquiry(model, identity),
      primary.vitalProductData(model, identity, diskVpdPages(identity, maxBlocks)),
      primary.lunInventory(luns),
      primary.readiness(medium),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...block.readCommands(medium, [read6, read10, read12, read16]),
      ...block.writeCommands(medium, () => writeCacheIsOn(store)),
      block.capacity10(medium),
      block.capacity16(medium),
      format(store, medium),
      spindle(store, image),
      logCommand(store, image),
      selfTestCommand(store, medium),
      ...defectCommands(store, image),
      // The medium cannot be removed, so there is nothing to prevent.
      handle(preventAllow, () => {}),
    ],
  });
  return withBackgroundTest(
    withFormattedSize(unit, store, () => image),
    store,
  );
}

function spindle(store: StateStore, image: BlockStore): Handler {
  const layout = startStopUnit.declaration.fields;
  return handle(startStopUnit, ({ powerCondition, loadEject, start, noFlush }) => {
    if (powerCondition !== 0) throw invalidField(layout.powerCondition);
    if (loadEject) throw invalidField(layout.loadEject);
    if (!start && !noFlush) block.flush(image);
    store.update((state) => {
      state.stopped = !start;
    });
  });
}
