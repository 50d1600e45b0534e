// The health of several drives, as one table.

import { type Cell, columns } from '../../src/cli/text.js';
import type { Identity } from '../../src/driver/device.js';
import { errorMessage } from '../../src/protocol/errors.js';
import { placeLabel, type SlotPlace } from '../../src/tools/enclosure/slot-label.js';
import type { Health } from '../../src/tools/health/index.js';
import type { DeviceResult } from '../../src/tools/many/index.js';

const worstFirst = ['failing', 'warning', 'error', 'unknown', 'good'];

export function healthTable(
  results: readonly DeviceResult<{ json: Health & SlotPlace; inquiry: Identity }>[],
): string {
  const slots = results.map((result): SlotPlace => (result.ok ? result.value.json : {}));
  // A shelf's identifier is long, and is needed only to tell two shelves apart.
  const oneShelf = new Set(slots.flatMap(({ shelf }) => shelf ?? [])).size < 2;
  const places = slots.map((place) =>
    placeLabel(oneShelf ? { ...place, shelf: undefined } : place),
  );
  const ifSlots = (cell = '-'): Cell[] => (places.some(Boolean) ? [cell] : []);
  const rows = results.map((result, at): Cell[] => {
    if (!result.ok)
      return [result.device, 'error', ...ifSlots(), '-', '-', '-', errorMessage(result.error)];
    const { json: found, inquiry } = result.value;
    const { temperatureCelsius: celsius, powerOnHours = '-' } = found.measurements;
    const model =
      found.ata?.model ?? ([inquiry.vendor, inquiry.product].filter(Boolean).join(' ') || '-');
    const temperature = celsius === undefined ? '-' : `${celsius} °C`;
    return [
      result.device,
      found.verdict,
      ...ifSlots(places[at]),
      model,
      temperature,
      powerOnHours,
      reason(found),
    ];
  });
  const rank = ([, verdict]: Cell[]): number => worstFirst.indexOf(String(verdict));
  return columns([
    ['device', 'verdict', ...ifSlots('slot'), 'model', 'temp', 'hours', 'reason'],
    ...rows.toSorted((a, b) => rank(a) - rank(b)),
  ]);
}

function reason({ verdict, checks }: Health): string {
  if (verdict === 'good') return '';
  const causes = checks.filter((check) => check.verdict === verdict);
  const first = causes.find(({ evidence }) => evidence !== 'not reported') ?? causes[0];
  const more = causes.length > 1 && verdict !== 'unknown' ? ` (and ${causes.length - 1} more)` : '';
  return first ? `${first.name}: ${first.evidence}${more}` : '';
}
