import { numberAt } from '../../protocol/bytes.js';
import {
  modeSelect6,
  modeSelect10,
  modeSense6,
  modeSense10,
} from '../../protocol/commands/primary.js';
import { ALL_PAGES, ALL_SUBPAGES } from '../../protocol/pages/page.js';
import { type Context, type Handler, handle } from './handler.js';
import { bigEndian, counted, zeros } from './layout.js';
import { invalidField, invalidParameter, senses } from './senses.js';
import type { ModeValues, StateStore, UnitState } from './state.js';
import { CheckCondition, type Reply } from './unit.js';

const SAVABLE = 0x80;
const SUBPAGE_FORMAT = 0x40;
const PageControl = { current: 0, changeable: 1, default: 2, saved: 3 } as const;

/** A page's body: what follows its code and length. */
export interface EmulatedModePage {
  readonly code: number;
  readonly defaults: readonly number[];
  /** The bits that MODE SELECT may change. Bytes left out have none. */
  readonly changeable?: readonly number[];
}

/** The capacity and block size of the next format, which the block descriptor shows and sets. */
export interface BlockFormat {
  readonly blockSize: number;
  readonly blocks: number;
  /** Whether the capacity can be cut. */
  readonly resizable: boolean;
  /** The greatest capacity at a block size, or 0 if the medium cannot have it. */
  blocksAt(size: number): number;
  /** `blocks` is 0 to leave it to the unit. True if the capacity changes at once. */
  choose(state: UnitState, size: number, blocks: number): boolean;
}

export interface ModeTable {
  readonly store: StateStore;
  /** In order of code. */
  readonly pages: readonly EmulatedModePage[];
  /** The header's device-specific byte. */
  readonly deviceSpecific: number;
  /** For the block descriptor. 0 blocks stands for the whole medium. */
  readonly blocks: number;
  readonly blockSize: number;
  /** Without it, the block size is fixed. */
  readonly format?: BlockFormat | undefined;
  /** The kind of unit has no block descriptor. */
  readonly blockless?: boolean;
  /** An eight-byte block descriptor that is not a disk's. */
  readonly descriptor?: {
    current(): number[];
    /** Takes the one at `at` in a MODE SELECT's list. True if that changes anything. */
    choose(state: UnitState, list: Uint8Array, at: number): boolean;
  };
}

type SenseFields = ReturnType<typeof modeSense6.parse> & { longLbaAccepted?: boolean };
type Descriptor = { blockSize: number; blocks: number };
type SelectFields = ReturnType<typeof modeSelect6.parse>;

export function modeCommands6(table: ModeTable): Handler[] {
  return [
    handle(modeSense6, (fields) => {
      const descriptor = blockDescriptor(table, fields);
      const pages = sensePages(table, fields);
      return counted(1, [0, table.deviceSpecific, ...counted(1, descriptor), ...pages]);
    }),
    handle(modeSelect6, (fields, context) => select(table, 4, fields, context)),
  ];
}

export function modeCommands10(table: ModeTable): Handler[] {
  return [
    handle(modeSense10, (fields) => {
      const descriptor = blockDescriptor(table, fields);
      const header = [0, table.deviceSpecific, descriptor.length === 16 ? 1 : 0, 0];
      return counted(2, [...header, ...counted(2, descriptor), ...sensePages(table, fields)]);
    }),
    handle(modeSelect10, (fields, context) => select(table, 8, fields, context)),
  ];
}

/** One byte of a page's body, as `values` have changed it. */
export function modeByte(page: EmulatedModePage, values: ModeValues, at: number): number {
  const initial = page.defaults[at] ?? 0;
  const mask = page.changeable?.[at] ?? 0;
  return (initial & ~mask) | ((values[page.code]?.[at] ?? initial) & mask);
}

function blockDescriptor(table: ModeTable, fields: SenseFields): number[] {
  if (table.blockless || fields.disableBlockDescriptors) return [];
  if (table.descriptor) return table.descriptor.current();
  const { blockSize, blocks } = table.format ?? table;
  return fields.longLbaAccepted && blocks > 0
    ? [...bigEndian(blocks, 8), ...zeros(4), ...bigEndian(blockSize, 4)]
    : [...bigEndian(Math.min(blocks, 0xffffffff), 4), ...bigEndian(blockSize, 4)];
}

function sensePages({ pages, store }: ModeTable, fields: SenseFields): number[] {
  const layout = modeSense6.declaration.fields;
  const chosen = pages.filter(({ code }) => fields.page === ALL_PAGES || fields.page === code);
  // Page 0 is how SCSI-1 hosts ask for the header and block descriptor alone.
  if (chosen.length === 0 && fields.page !== 0) throw invalidField(layout.page);
  if (fields.subpage !== 0 && fields.subpage !== ALL_SUBPAGES) throw invalidField(layout.subpage);

  const body = (page: EmulatedModePage): readonly number[] => {
    if (fields.pageControl === PageControl.default) return page.defaults;
    if (fields.pageControl === PageControl.changeable) {
      return page.defaults.map((_, at) => page.changeable?.[at] ?? 0);
    }
    const { savedModes, currentModes } = store.current;
    const values = fields.pageControl === PageControl.saved ? savedModes : currentModes;
    return page.defaults.map((_, at) => modeByte(page, values, at));
  };
  return chosen.flatMap((page) => [
    page.code | (page.changeable ? SAVABLE : 0),
    ...counted(1, body(page)),
  ]);
}

function select(
  table: ModeTable,
  headerLength: 4 | 8,
  { parameterListLength, savePages }: SelectFields,
  { initiator, attentions }: Context,
): Reply {
  const apply = (changes: ModeValues, chosen?: Descriptor, list?: Uint8Array): void =>
    table.store.update((state) => {
      if (chosen && table.format?.choose(state, chosen.blockSize, chosen.blocks)) {
        attentions.raise(state, 'capacity', initiator);
      }
      const described = list && table.descriptor?.choose(state, list, headerLength);
      const differs = table.pages.some((page) =>
        changes[page.code]?.some((byte, at) => byte !== modeByte(page, state.currentModes, at)),
      );
      if (differs || described) {
        Object.assign(state.currentModes, changes);
        attentions.raise(state, 'mode', initiator);
      }
      if (savePages) state.savedModes = { ...state.currentModes };
    });
  if (parameterListLength === 0) return apply({});
  return {
    wants: parameterListLength,
    receive(list) {
      const { end, chosen } = parseHeader(table, list, headerLength);
      apply(parsePages(table, list, end), chosen, end > headerLength ? list : undefined);
    },
  };
}

/** The pages start at `end`. */
function parseHeader(
  table: ModeTable,
  list: Uint8Array,
  headerLength: 4 | 8,
): { end: number; chosen?: Descriptor } {
  const lengthSize = headerLength / 4;
  const length = numberAt(list, headerLength - lengthSize, lengthSize);
  const end = headerLength + length;
  if (list.length < end) throw new CheckCondition(senses.listLength);
  if (length === 0) return { end };

  const long = headerLength === 8 && ((list[4] ?? 0) & 1) === 1;
  if (length !== (long ? 16 : 8)) throw invalidParameter(headerLength - lengthSize);
  if (table.descriptor && long) throw invalidParameter(4);
  if (table.descriptor) return { end };
  const sizeLength = long ? 4 : 3;
  const blockSize = numberAt(list, end - sizeLength, sizeLength);
  const capacity = table.format?.blocksAt(blockSize);
  const blocks = numberAt(list, headerLength, length / 2);
  const greatest = blocks >= 256 ** (length / 2) - 1;
  const fits = table.format?.resizable && blocks <= (capacity ?? 0);
  // Hosts that change the block size often leave the old count in place.
  if (!greatest && !fits && ![0, table.blocks, capacity].includes(blocks)) {
    throw invalidParameter(headerLength);
  }
  if (blockSize !== table.blockSize && !capacity) throw invalidParameter(end - sizeLength);
  return { end, chosen: { blockSize, blocks: fits || blocks === 0 ? blocks : (capacity ?? 0) } };
}

function parsePages({ pages }: ModeTable, list: Uint8Array, start: number): ModeValues {
  const changes: ModeValues = {};
  for (let at = start; at < list.length; ) {
    const [first = 0, length] = list.subarray(at, at + 2);
    if (length === undefined) throw new CheckCondition(senses.listLength);
    const page = pages.find(({ code }) => code === (first & ALL_PAGES));
    if (!page || first & SUBPAGE_FORMAT) throw invalidParameter(at);
    if (length !== page.defaults.length) throw invalidParameter(at + 1);
    const body = [...list.subarray(at + 2, at + 2 + length)];
    if (body.length < length) throw new CheckCondition(senses.listLength);
    const refused = body.findIndex((byte, i) => byte !== modeByte(page, { [page.code]: body }, i));
    if (refused >= 0) throw invalidParameter(at + 2 + refused);
    changes[page.code] = body;
    at += 2 + length;
  }
  return changes;
}
