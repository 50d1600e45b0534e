// Finding layouts and fields.

import { DeviceType, isOfType } from '../../device-type.js';
import { UsageError } from '../../errors.js';
import { bits, type Field, fieldEnd, uint64 } from '../../fields.js';
import { ALL_PAGES, type PageCode, pageCode, SAS } from '../page.js';
import { cdPages } from './cd.js';
import { commonPages } from './common.js';
import { diskPages } from './disk.js';
import type { FieldRow, ModeLayout } from './layout.js';
import { portPages } from './ports.js';
import { tapePages } from './tape.js';

/** Where a number has several meanings and the type is not known, the first wins. */
export const modeLayouts: readonly ModeLayout[] = [
  ...diskPages,
  ...cdPages,
  ...commonPages,
  ...portPages,
  ...tapePages,
];

export interface PlacedField {
  readonly name: string;
  readonly description: string;
  readonly place: Field<number | bigint>;
}

export function samePage(one: PageCode, other: PageCode): boolean {
  return one.page === other.page && one.subpage === other.subpage;
}

function suits({ types }: ModeLayout, deviceType: number | undefined): boolean {
  return deviceType === undefined || isOfType(deviceType, types);
}

export function layoutOf(
  page: PageCode & { bytes: Uint8Array },
  deviceType: number | undefined,
): ModeLayout | undefined {
  return modeLayouts.find(
    (layout) =>
      samePage(layout, page) &&
      suits(layout, deviceType) &&
      (layout.sasByte === undefined || ((page.bytes[layout.sasByte] ?? 0) & 0x0f) === SAS),
  );
}

/** The fields that lie wholly within a page's bytes. */
export function fieldsOf(
  { fields, records }: ModeLayout,
  bytes: Uint8Array,
  deviceType: number = DeviceType.disk,
): PlacedField[] {
  const all = fields
    .filter(([, , , , , types]) => isOfType(deviceType, types))
    .map((row) => placed(row));
  const count = records ? (bytes[records.countByte] ?? 0) + (records.uncounted ?? 0) : 0;
  for (let index = 0; records && index < count; index++) {
    if (index * records.size > bytes.length) break;
    all.push(...records.fields.map((row) => placed(row, index, records.size)));
  }
  return all.filter(({ place }) => fieldEnd(place) <= bytes.length);
}

function placed([name, byte, bit, width, description]: FieldRow, index = 0, size = 0): PlacedField {
  const start = byte + index * size;
  return {
    name: index === 0 ? name : `${name}.${index}`,
    description,
    place: width === 64 ? uint64(start) : bits(start, bit, width),
  };
}

/** A page by name or number. A name must be one that the type of device can have. */
export function modePageCode(choice: string, deviceType?: number): PageCode {
  const layouts = modeLayouts.filter((layout) => suits(layout, deviceType));
  const unique = new Map(layouts.map((layout) => [layout.name, layout]));
  return pageCode(choice, [...unique.values()], ALL_PAGES);
}

/** sdparm's names from before there were several timers. */
const olderNames = new Map([
  ['IDLE', 'IDLE_A'],
  ['STANDBY', 'STANDBY_Z'],
  ['ICT', 'IACT'],
  ['SCT', 'SZCT'],
]);

/** A field by its name in any case, with its page. */
export function findField(given: string): PlacedField & { layout: ModeLayout } {
  const [, word = '', index = '0'] =
    /^(.*?)(?:\.(\d{1,3}))?$/.exec(given.trim().toUpperCase()) ?? [];
  const name = olderNames.get(word) ?? word;
  for (const layout of modeLayouts) {
    const { fields, records } = layout;
    const rows = [...(Number(index) === 0 ? fields : []), ...(records?.fields ?? [])];
    const row = rows.find(([each]) => each === name);
    if (row) return { ...placed(row, Number(index), records?.size), layout };
  }
  throw new UsageError(`there is no mode field "${given}"`, {
    hint: 'Fields have the names that sdparm uses, such as WCE. `scsi modes DEVICE` lists them.',
  });
}
