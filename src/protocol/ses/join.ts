// Puts the pages of one shelf together, element by element.
import { numberAt } from '../bytes.js';
import { MalformedError } from '../errors.js';
import { hexNumber } from '../hex.js';
import {
  ARRAY_DEVICE_SLOT,
  alarmsOf,
  DEVICE_SLOT,
  decodeSensor,
  type ShelfSensor,
  type ShelfStatus,
  statusOf,
} from './elements.js';
import {
  type AdditionalStatus,
  decodeAdditional,
  decodeConfiguration,
  decodeDescriptors,
  generationOf,
  HEADER_BYTES,
  part,
  SesPage,
  type SesPages,
  splitPages,
} from './pages.js';

export interface ShelfSlot {
  /** The shelf's own number, which need not be the one printed on it. */
  slot: number;
  name: string | undefined;
  status: ShelfStatus;
  locate: boolean;
  /** Sensed by the shelf, or requested by a host. */
  fault: boolean;
  poweredOff: boolean;
  alarms: string[];
  /** The first of `sasAddresses`. */
  sasAddress: string | undefined;
  /** One for each of the disk's ports that the shelf sees. */
  sasAddresses: string[];
  /** The disk in it, if this machine sees one. */
  device?: string | undefined;
  serial?: string | undefined;
}

export interface Shelf {
  /** The logical identifier, which all its controllers share. */
  shelf: string | undefined;
  vendor: string;
  product: string;
  revision: string;
  /** What the shelf says of itself as a whole. */
  conditions: ('unrecoverable' | 'critical' | 'noncritical')[];
  slots: ShelfSlot[];
  sensors: ShelfSensor[];
}

export interface Element {
  type: number;
  /** In the status and control pages. */
  offset: number;
  /** It stands for all of its type. */
  overall: boolean;
}

export interface Joined {
  shelf: Shelf;
  statusPage: Uint8Array;
  /** The element of each of the shelf's slots. */
  slotElements: Element[];
}

/** Slots, controllers, target and initiator ports, and expanders. */
const WITH_ADDITIONAL = [DEVICE_SLOT, ARRAY_DEVICE_SLOT, 0x07, 0x14, 0x15, 0x18];
const CONDITIONS = ['unrecoverable', 'critical', 'noncritical'] as const;

const isSlot = (element: Element | undefined): boolean =>
  element?.overall === false && [DEVICE_SLOT, ARRAY_DEVICE_SLOT].includes(element.type);

/** Decodes saved diagnostic pages, one after another. It needs the configuration and the status. */
export function decodeEnclosure(bytes: Uint8Array): Shelf {
  return joinPages(splitPages(bytes)).shelf;
}

export function isOneGeneration(pages: SesPages): boolean {
  const present = Object.values(SesPage).flatMap((code) => pages.get(code) ?? []);
  return new Set(present.filter((page) => page.length >= HEADER_BYTES).map(generationOf)).size <= 1;
}

export function joinPages(pages: SesPages): Joined {
  const { types, ...identity } = decodeConfiguration(required(pages, 'configuration'));
  const statusPage = required(pages, 'status');
  if (!isOneGeneration(pages)) {
    throw new MalformedError('the enclosure pages have different generation codes', {
      hint: 'The shelf changed while they were read. Read them again.',
    });
  }
  // Checked first, so that the page's size bounds the list.
  part(
    statusPage,
    HEADER_BYTES,
    types.reduce((sum, { count }) => sum + (count + 1) * 4, 0),
  );
  const elements = types
    .flatMap(({ type, count }) =>
      Array.from({ length: count + 1 }, (_, at) => ({ type, overall: at === 0 })),
    )
    .map((element, at) => ({ ...element, offset: HEADER_BYTES + at * 4 }));
  const names = decodeDescriptors(pages.get(SesPage.descriptors) ?? new Uint8Array());
  const nameOf = ({ offset }: Element): string | undefined =>
    names[(offset - HEADER_BYTES) / 4] || undefined;
  const bytesOf = ({ offset }: Element): Uint8Array => statusPage.subarray(offset, offset + 4);
  const additional = assign(
    decodeAdditional(pages.get(SesPage.additional) ?? new Uint8Array()),
    elements,
  );
  const slotElements = elements.filter(isSlot);
  const first = firstNumber(slotElements.map((element) => additional.get(element)?.slot));
  const slots = slotElements.map((element, at): ShelfSlot => {
    const bytes = bytesOf(element);
    const { slot = first + at, addresses = [] } = additional.get(element) ?? {};
    return {
      slot,
      name: nameOf(element),
      status: statusOf(bytes),
      locate: (numberAt(bytes, 2) & 0x02) !== 0,
      fault: (numberAt(bytes, 3) & 0x60) !== 0,
      poweredOff: (numberAt(bytes, 3) & 0x10) !== 0,
      alarms: alarmsOf(bytes, { 'fault sensed': [3, 0x40] }),
      sasAddress: addresses[0],
      sasAddresses: addresses,
    };
  });
  const sensors = elements
    .filter((element) => !element.overall && !isSlot(element))
    .map((element) => decodeSensor(element.type, nameOf(element), bytesOf(element)));
  const conditions = CONDITIONS.filter((_, bit) => numberAt(statusPage, 1) & (1 << bit));
  return { shelf: { ...identity, conditions, slots, sensors }, statusPage, slotElements };
}

function required(pages: SesPages, name: keyof typeof SesPage): Uint8Array {
  const page = pages.get(SesPage[name]);
  if (page) return page;
  throw new MalformedError(
    `the enclosure's ${name} page (${hexNumber(SesPage[name])}) is missing`,
    {
      hint: 'Save all the pages, with `scsi enclosure DEVICE --hex` or `sg_ses --page=all -HHHH`.',
    },
  );
}

/** Some shelves miscount their indexes. If any misses a slot, the order decides, as in Linux. */
function assign(
  descriptors: AdditionalStatus[],
  elements: Element[],
): Map<Element | undefined, AdditionalStatus> {
  const single = elements.filter(({ overall }) => !overall);
  const inOrder = single.filter(({ type }) => WITH_ADDITIONAL.includes(type));
  // Indexes that are all one too high show only at the last slot, so an empty one counts too.
  const complete = descriptors.length >= single.filter(isSlot).length;
  const ofSlots = descriptors.filter(
    (each, at) => each.isSlot || (each.invalid && complete && isSlot(inOrder[at])),
  );
  const byIndex = new Map(
    ofSlots.map((each) => [(each.countsOverall ? elements : single)[each.index ?? -1], each]),
  );
  if (byIndex.size === ofSlots.length && [...byIndex.keys()].every(isSlot)) return byIndex;
  return new Map(descriptors.map((each, at) => [inOrder[at], each]));
}

/** Where counting starts for slots with no stated number: in step with the rest, or else at 0. */
function firstNumber(stated: (number | undefined)[]): number {
  const [first = 0, other] = new Set(
    stated.flatMap((slot, at) => (slot === undefined ? [] : slot - at)),
  );
  return other === undefined && first > 0 ? first : 0;
}
