import { numberAt } from '../../../protocol/bytes.js';
import { MAX_TRANSFER_BYTES } from '../block.js';
import { Faults, hasFault } from '../faults/faults.js';
import { ascii, bigEndian, zeros } from '../layout.js';
import {
  COUNTER,
  type EmulatedLogPages,
  type EmulatedLogParameter,
  errorCounters,
} from '../log-pages.js';
import type { EmulatedModePage, ModeTable } from '../mode-pages.js';
import { invalidParameter } from '../senses.js';
import { bytesLeft, DENSITY, mebibytes } from './cartridge.js';
import type { Deck } from './deck.js';
import { earlyWarningAt } from './head.js';
import { ALERT_FLAGS, Alert } from './senses.js';

const WRITE_PROTECTED = 0x80;
const BUFFERED = 0x10;
const ASCII_LIST = 0x01;
/** In MODE SELECT, 0 asks for the default density and 0x7f for no change. */
const DENSITIES_TAKEN = [0, 0x7f, DENSITY];

/** DCE and DCC, DDE, and the default algorithm each way. DCE can change, though nothing shrinks. */
const compressionPage: EmulatedModePage = {
  code: 0x0f,
  defaults: [0xc0, 0x80, ...bigEndian(1, 4), ...bigEndian(1, 4), ...zeros(4)],
  changeable: [0x80, 0x80],
};
/** LOIS, EEG, and the default algorithm in SDCA. */
const configurationPage: EmulatedModePage = {
  code: 0x10,
  defaults: [...zeros(6), 0x40, 0, 0x10, ...zeros(3), 1, 0],
  changeable: [...zeros(12), 1],
};
/** DEXCPT: TapeAlert is only read from its log page. */
const exceptionsPage: EmulatedModePage = { code: 0x1c, defaults: [0x08, ...zeros(9)] };

export function tapeModes(deck: Deck): ModeTable {
  return {
    store: deck.store,
    pages: [compressionPage, configurationPage, exceptionsPage],
    get deviceSpecific() {
      return BUFFERED | (deck.tape?.writeProtected ? WRITE_PROTECTED : 0);
    },
    blocks: 0,
    blockSize: 0,
    descriptor: {
      current: () => [deck.tape ? DENSITY : 0, ...zeros(4), ...bigEndian(deck.blockSize, 3)],
      choose(state, list, at) {
        const size = numberAt(list, at + 5, 3);
        if (!DENSITIES_TAKEN.includes(list[at] ?? 0)) throw invalidParameter(at);
        if (size > MAX_TRANSFER_BYTES) throw invalidParameter(at + 5);
        const changed = size !== (state.tapeBlockSize ?? 0);
        state.tapeBlockSize = size;
        return changed;
      },
    },
  };
}

export function tapeLogs(deck: Deck): EmulatedLogPages {
  return new Map([
    [0x02, () => errorCounters(deck.store.current.uncorrected?.write)],
    [0x03, () => errorCounters(deck.store.current.uncorrected?.read)],
    [0x0c, () => sequentialAccess(deck)],
    [0x12, () => standingAlerts(deck)],
    [0x17, () => volumeStatistics(deck)],
    [0x2e, () => takeAlerts(deck)],
    [0x31, () => capacity(deck)],
  ]);
}

function counters(first: number, size: number, values: number[]): EmulatedLogParameter[] {
  return values.map((value, at) => [first + at, bigEndian(value, size), COUNTER]);
}

/** Bytes since the load, before and after compression, and whether it wants cleaning. */
function sequentialAccess(deck: Deck): EmulatedLogParameter[] {
  const { written = 0, read = 0 } = deck.tape ? deck.inspect(({ mount }) => mount) : {};
  const dirty = hasFault(deck.store.current, 'needs-cleaning');
  return [
    ...counters(0, 8, [written, written, read, read]),
    ...counters(0x100, 8, [Number(dirty)]),
  ];
}

/** What is left and what there is in all, each followed by a 0 for the second partition. */
function capacity({ tape }: Deck): EmulatedLogParameter[] {
  const bytes = tape ? [bytesLeft(tape), 0, earlyWarningAt(tape), 0] : zeros(4);
  return counters(1, 4, bytes.map(mebibytes));
}

/** The counts that a cartridge carries. With none loaded, the page says that it is not valid. */
function volumeStatistics(deck: Deck): EmulatedLogParameter[] {
  if (!deck.tape) return counters(0, 1, [0]);
  return deck.inspect(({ head, memory: { loads, uncorrected } }) => [
    ...counters(0, 1, [1]),
    ...counters(1, 4, [loads]),
    ...counters(4, 4, [uncorrected?.write ?? 0]),
    ...counters(9, 4, [uncorrected?.read ?? 0]),
    [0x42, ascii(head.tape.barcode, 32), ASCII_LIST],
  ]);
}

/** The flags of faults that last, as a bitmap with flag 1 on top. Reading clears nothing. */
function standingAlerts({ store: { current } }: Deck): EmulatedLogParameter[] {
  const flags = current.faults.flatMap(({ kind, flag, times, rate }) => {
    if (kind === 'needs-cleaning') return [Alert.cleanNow];
    const lasts = times === undefined && rate === undefined;
    return kind === 'tape-alert' && lasts && flag !== undefined ? [flag] : [];
  });
  const bitmap = Buffer.alloc(ALERT_FLAGS / 8);
  bitmap.writeBigUInt64BE(
    flags.reduce((bits, flag) => bits | (1n << BigInt(ALERT_FLAGS - flag)), 0n),
  );
  return [[0, [...bitmap]]];
}

/** Reading clears the flags of past errors. Those of faults last as long as the faults. */
function takeAlerts({ store }: Deck): EmulatedLogParameter[] {
  const faults = new Faults(store);
  const raised = store.update(({ tape }) => tape?.alerts.splice(0) ?? []);
  if (hasFault(store.current, 'needs-cleaning')) raised.push(Alert.cleanNow);
  return Array.from({ length: ALERT_FLAGS }, (_, at) => {
    const flag = at + 1;
    const set = faults.strike('tape-alert', { flag }) !== undefined || raised.includes(flag);
    return [flag, [Number(set)]];
  });
}
