// The four bytes of status that each part of the shelf has.
import type { FaultKind } from '../faults/kinds.js';
import { bigEndian } from '../layout.js';
import type { UnitState } from '../state.js';
import { isPoweredOff, type Occupant, SENSORS_OF_A_KIND } from './shelf.js';

export const ElementStatus = { ok: 1, critical: 2, notInstalled: 5, notAvailable: 7 } as const;
const { ok, critical, notInstalled, notAvailable } = ElementStatus;

const FAIL = 0x40;
const REQUESTED_ON = 0x20;
const OFF = 0x10;
const MIDDLE_SPEED = 4;
const DC_FAIL = 0x01;
const OVER_TEMPERATURE_FAILURE_AND_WARNING = 0x0c;
/** A reading of 0 is reserved, and 1 is -19 °C. */
const CELSIUS_OFFSET = 20;

export interface ElementGroup {
  readonly type: number;
  readonly title: string;
  readonly elements: readonly { readonly name: string; readonly status: readonly number[] }[];
}

const sensorKinds = [
  {
    type: 0x03,
    title: 'Fans',
    label: 'FAN',
    fault: 'failed-fan',
    sound: [ok, ...bigEndian(5400 / 10, 2), REQUESTED_ON | MIDDLE_SPEED],
    failed: [critical, 0, 0, FAIL | REQUESTED_ON | OFF],
  },
  {
    type: 0x04,
    title: 'Temperature sensors',
    label: 'TEMP',
    fault: 'hot-sensor',
    sound: [ok, 0, 30 + CELSIUS_OFFSET, 0],
    failed: [critical, 0, 75 + CELSIUS_OFFSET, OVER_TEMPERATURE_FAILURE_AND_WARNING],
  },
  {
    type: 0x02,
    title: 'Power supplies',
    label: 'PSU',
    fault: 'failed-supply',
    sound: [ok, 0, 0, REQUESTED_ON],
    failed: [critical, 0, 0, FAIL | REQUESTED_ON | OFF | DC_FAIL],
  },
] as const;

/** Slots come first. As on many real shelves, slot 0 is named SLOT 01. */
export function elementGroups(
  { shelf, faults }: Readonly<UnitState>,
  occupants: readonly (Occupant | undefined)[],
): ElementGroup[] {
  const slots = occupants.map((occupant, slot) => {
    const [common = 0, ...requests] = shelf?.requests[slot] ?? [0, 0, 0, 0];
    const code = !occupant ? notInstalled : isPoweredOff(shelf, slot) ? notAvailable : ok;
    const name = `SLOT ${String(slot + 1).padStart(2, '0')}`;
    return { name, status: [common | code, ...requests] };
  });
  const suffers = (wanted: FaultKind, index: number): boolean =>
    faults.some(({ kind, sensor = 0 }) => kind === wanted && sensor === index);
  return [
    { type: 0x17, title: 'Slots', elements: slots },
    ...sensorKinds.map(({ type, title, label, fault, sound, failed }) => ({
      type,
      title,
      elements: Array.from({ length: SENSORS_OF_A_KIND }, (_, index) => ({
        name: `${label} ${index}`,
        status: suffers(fault, index) ? failed : sound,
      })),
    })),
  ];
}
