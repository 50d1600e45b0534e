// A shelf's health, from the status of its elements.
import type { Device } from '../../driver/device.js';
import type { ShelfStatus } from '../../protocol/ses/elements.js';
import { joinPages, type Shelf } from '../../protocol/ses/join.js';
import { readPages } from '../enclosure/read.js';
import { readingOf } from '../enclosure/sensor-text.js';
import { slotLabel } from '../enclosure/slot-label.js';
import { type HealthFinding, type Verdict, worst } from './checks.js';

interface Part {
  label: string;
  status: ShelfStatus;
  alarms: string[];
  reading?: string;
}

const SILENT: readonly ShelfStatus[] = [
  'unsupported',
  'not-installed',
  'not-available',
  'no-access',
];
const GRAVE = /failed|^too |^DC |fault sensed|failure indicated/;

export async function examineShelf(device: Device): Promise<Map<string, HealthFinding>> {
  return judgeShelf(joinPages(await readPages(device)).shelf);
}

function judgeShelf({ conditions, slots, sensors }: Shelf): Map<string, HealthFinding> {
  const groups = new Map<string, Part[]>();
  groups.set(
    'slots',
    slots.map(({ slot, name, status, alarms, fault }) => ({
      label: `slot ${slotLabel(slot, name)}`,
      status,
      alarms: fault && !alarms.includes('fault sensed') ? [...alarms, 'fault light on'] : alarms,
    })),
  );
  for (const sensor of sensors) {
    const group = groups.get(sensor.kind) ?? [];
    group.push({
      ...sensor,
      label: sensor.name ?? `${sensor.kind} ${group.length}`,
      reading: readingOf(sensor),
    });
    groups.set(sensor.kind, group);
  }
  const findings = new Map<string, HealthFinding>();
  for (const [name, parts] of groups) {
    const heard = parts.filter(
      ({ status, alarms }) => alarms.length > 0 || !SILENT.includes(status),
    );
    if (heard.length > 0) findings.set(name, judgeParts(heard));
  }
  const temperatures = sensors.flatMap(({ temperatureCelsius }) => temperatureCelsius ?? []);
  const measured = temperatures.length > 0 ? { temperatureCelsius: Math.max(...temperatures) } : {};
  return new Map([
    ['prediction', { ...ownWord(conditions, [...findings.values()]), measured }],
    ...findings,
  ]);
}

/** Real shelves set a summary bit with nothing wrong, so only an element makes one `failing`. */
function ownWord([gravest]: Shelf['conditions'], parts: readonly HealthFinding[]): HealthFinding {
  if (gravest) {
    const explained = parts.some(({ verdict }) => verdict === 'warning' || verdict === 'failing');
    const caveat = explained ? '' : ', but no element reports a fault';
    return { verdict: 'warning', evidence: `the shelf's summary says ${gravest}${caveat}` };
  }
  return parts.length > 0
    ? { verdict: 'good', evidence: 'the shelf reports no bad condition' }
    : { verdict: 'unknown', evidence: 'no element reports a status' };
}

function verdictOn({ status, alarms }: Part): Verdict {
  if (
    status === 'critical' ||
    status === 'unrecoverable' ||
    alarms.some((alarm) => GRAVE.test(alarm))
  )
    return 'failing';
  if (status === 'noncritical' || alarms.length > 0) return 'warning';
  return status === 'ok' ? 'good' : 'unknown';
}

function judgeParts(parts: readonly Part[]): HealthFinding {
  const bad = parts
    .filter((part) => verdictOn(part) !== 'good')
    .map((part): HealthFinding => {
      const facts = [part.status !== 'ok' && part.status, ...part.alarms, part.reading].filter(
        Boolean,
      );
      return { verdict: verdictOn(part), evidence: `${part.label}: ${facts.join(', ')}` };
    });
  if (bad.length === 0) return { verdict: 'good', evidence: `${parts.length} ok` };
  const verdict = worst(bad)?.verdict ?? 'unknown';
  return {
    verdict,
    evidence: bad.map(({ evidence }) => evidence).join('; '),
    inDoubt: verdict === 'unknown',
  };
}
