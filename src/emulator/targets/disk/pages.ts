import type { BlockStore } from '../../media/block-store.js';
import { bigEndian, zeros } from '../layout.js';
import { type EmulatedModePage, type ModeTable, modeByte } from '../mode-pages.js';
import type { StateStore } from '../state.js';
import { blockFormat, interleaveOf } from './format.js';

const HEADS = 16;
const SECTORS_PER_TRACK = 64;
export const RPM = 7200;
const HARD_SECTORS = 0x40;
const REMOVABLE = 0x20;
const WRITE_CACHE = 0x04;

export const cachingPage: EmulatedModePage = {
  code: 0x08,
  defaults: [WRITE_CACHE, ...zeros(17)],
  changeable: [WRITE_CACHE | 0x01],
};

export const errorRecoveryPage: EmulatedModePage = {
  code: 0x01,
  defaults: [0xc0, 8, 0, 0, 0, 0, 8, 0, 0, 0],
  changeable: [0xff, 0xff, 0, 0, 0, 0, 0xff, 0, 0xff, 0xff],
};

export function writeCacheIsOn(store: StateStore): boolean {
  return (modeByte(cachingPage, store.current.currentModes, 0) & WRITE_CACHE) !== 0;
}

export function setWriteCache(store: StateStore, on: boolean): void {
  store.update(({ currentModes }) => {
    const [flags = 0, ...rest] = currentModes[cachingPage.code] ?? cachingPage.defaults;
    currentModes[cachingPage.code] = [on ? flags | WRITE_CACHE : flags & ~WRITE_CACHE, ...rest];
  });
}

const DESCRIPTOR_SENSE = 0x04;
const SOFTWARE_WRITE_PROTECT = 0x08;

const controlPage: EmulatedModePage = {
  code: 0x0a,
  defaults: zeros(10),
  changeable: [DESCRIPTOR_SENSE, 0, SOFTWARE_WRITE_PROTECT],
};

export function senseFormat(store: StateStore): 'fixed' | 'descriptor' {
  const flags = modeByte(controlPage, store.current.currentModes, 0);
  return flags & DESCRIPTOR_SENSE ? 'descriptor' : 'fixed';
}

export function isSoftwareProtected(store: StateStore): boolean {
  return (modeByte(controlPage, store.current.currentModes, 2) & SOFTWARE_WRITE_PROTECT) !== 0;
}

/** The timers of idle A and standby Z are kept, but the disk never dozes. */
const powerPage: EmulatedModePage = {
  code: 0x1a,
  defaults: [0, 0, ...bigEndian(20, 4), ...bigEndian(9000, 4), ...zeros(28)],
  changeable: [0, 0x03, ...bigEndian(0xffffffff, 4), ...bigEndian(0xffffffff, 4)],
};

/** Exceptions are reported only on request. */
const exceptionsPage: EmulatedModePage = {
  code: 0x1c,
  defaults: [0, 0x06, ...zeros(8)],
  changeable: [0x99, 0, ...bigEndian(0xffffffff, 4), ...bigEndian(0xffffffff, 4)],
};

export function formatPage(
  store: StateStore,
  image: BlockStore,
  removable = false,
): EmulatedModePage {
  return {
    code: 0x03,
    defaults: [
      ...[...bigEndian(removable ? 0 : HEADS, 2), ...zeros(6)], // tracks a zone; no spares
      ...[...bigEndian(SECTORS_PER_TRACK, 2), ...bigEndian(image.blockSize, 2)],
      ...[...bigEndian(interleaveOf(store.current, image), 2), ...zeros(4)], // no skew
      ...[HARD_SECTORS | (removable ? REMOVABLE : 0), ...zeros(3)],
    ],
  };
}

export function diskModeTable(
  store: StateStore,
  image: BlockStore,
  deviceSpecific: () => number,
): ModeTable {
  return {
    store,
    get deviceSpecific() {
      return deviceSpecific();
    },
    get pages() {
      return diskModePages(store, image);
    },
    get blocks() {
      return image.blocks;
    },
    get blockSize() {
      return image.blockSize;
    },
    get format() {
      return blockFormat(store, image, true);
    },
  };
}

function diskModePages(store: StateStore, image: BlockStore): EmulatedModePage[] {
  const cylinders = Math.min(Math.ceil(image.blocks / (HEADS * SECTORS_PER_TRACK)), 0xffffff);
  const disconnectReconnect = { code: 0x02, defaults: zeros(14) };
  const geometry = {
    code: 0x04,
    defaults: [...bigEndian(cylinders, 3), HEADS, ...zeros(14), ...bigEndian(RPM, 2), 0, 0],
  };
  return [
    errorRecoveryPage,
    disconnectReconnect,
    formatPage(store, image),
    geometry,
    cachingPage,
    controlPage,
    powerPage,
    exceptionsPage,
  ];
}
