import { read6, read10, read12, read16, startStopUnit } from '../../protocol/commands/block.js';
import { preventAllow } from '../../protocol/commands/primary.js';
import { DeviceType } from '../../protocol/device-type.js';
import type { BlockStore } from '../media/block-store.js';
import * as block from './block.js';
import { composeUnit } from './compose.js';
import { type Handler, handle } from './handler.js';
import { bigEndian, zeros } from './layout.js';
import { type ModePage, modeByte, modeCommands6, modeCommands10 } from './mode-pages.js';
import * as primary from './primary.js';
import { invalidField, senses } from './senses.js';
import type { StateStore } from './state.js';
import { CheckCondition, type Unit } from './unit.js';

const model = { peripheral: DeviceType.disk, removable: false, version: primary.Version.spc3 };
const HEADS = 16;
const SECTORS_PER_TRACK = 64;
const RPM = 7200;
export const SUPPORTS_DPO_FUA = 0x10;
const WRITE_CACHE = 0x04;
const BLOCK_LIMITS = 0xb0;

export const cachingPage: ModePage = {
  code: 0x08,
  defaults: [WRITE_CACHE, ...zeros(17)],
  changeable: [WRITE_CACHE | 0x01],
};

export const errorRecoveryPage: ModePage = {
  code: 0x01,
  defaults: [0xc0, 8, 0, 0, 0, 0, 8, 0, 0, 0],
  changeable: [0xff, 0xff, 0, 0, 0, 0, 0xff, 0, 0xff, 0xff],
};

export function writeCacheIsOn(store: StateStore): boolean {
  return (modeByte(cachingPage, store.current.currentModes, 0) & WRITE_CACHE) !== 0;
}

export function diskUnit({ identity, store, luns }: primary.UnitSetup, image: BlockStore): Unit {
  const { blocks, blockSize } = image;
  const medium = (): BlockStore => {
    if (store.current.stopped) throw new CheckCondition(senses.needsStart);
    return image;
  };
  const deviceSpecific = SUPPORTS_DPO_FUA | block.writeProtectBit(image);
  const pages = modePages(image);
  const modes = { store, pages, deviceSpecific, blocks, blockSize };
  const maxBlocks = Math.floor(block.MAX_TRANSFER_BYTES / blockSize);
  return composeUnit({
    store,
    handlers: [
      primary.standardInquiry(model, identity),
      primary.vitalProductData(model, identity, {
        [BLOCK_LIMITS]: () => [...zeros(4), ...bigEndian(maxBlocks, 4), ...zeros(4)],
      }),
      primary.lunInventory(luns),
      primary.readiness(medium),
      ...modeCommands6(modes),
      ...modeCommands10(modes),
      ...block.readCommands(medium, [read6, read10, read12, read16]),
      ...block.writeCommands(medium, () => writeCacheIsOn(store)),
      block.capacity10(medium),
      block.capacity16(medium),
      block.format(medium),
      spindle(store, image),
      // The medium cannot be removed, so there is nothing to prevent.
      handle(preventAllow, () => {}),
    ],
  });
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

function modePages({ blocks, blockSize }: BlockStore): ModePage[] {
  const cylinders = Math.min(Math.ceil(blocks / (HEADS * SECTORS_PER_TRACK)), 0xffffff);
  const disconnectReconnect = { code: 0x02, defaults: zeros(14) };
  const formatDevice = {
    code: 0x03,
    defaults: [
      ...[...bigEndian(HEADS, 2), ...zeros(6)], // tracks a zone; no spares
      ...[...bigEndian(SECTORS_PER_TRACK, 2), ...bigEndian(blockSize, 2)],
      ...[0, 1, ...zeros(4), 0x40, ...zeros(3)], // interleave 1; no skew; hard sectors
    ],
  };
  const geometry = {
    code: 0x04,
    defaults: [...bigEndian(cylinders, 3), HEADS, ...zeros(14), ...bigEndian(RPM, 2), 0, 0],
  };
  const control = { code: 0x0a, defaults: zeros(10) };
  return [errorRecoveryPage, disconnectReconnect, formatDevice, geometry, cachingPage, control];
}
