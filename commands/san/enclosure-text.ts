// The screen for one shelf, which `enclosure` and `decode enclosure` share.
import { columns, printable } from '../../src/cli/text.js';
import type { Shelf, ShelfSlot } from '../../src/protocol/ses/join.js';
import { readingOf } from '../../src/tools/enclosure/sensor-text.js';
import { slotLabel } from '../../src/tools/enclosure/slot-label.js';

const WIDTH = 80;
const MAX_ACROSS = 4;

export function shelfText(found: Shelf & { paths?: string[] }): string {
  const { vendor, product, revision, shelf, paths, conditions, slots, sensors } = found;
  const title = [`${vendor} ${product} ${revision}`, shelf && `shelf ${shelf}`, ...conditions];
  const rows = sensors.map((each) => [
    each.kind,
    each.name ?? '-',
    each.status,
    readingOf(each),
    each.alarms.join(', '),
  ]);
  return [
    printable((paths ? `${paths.join(', ')}: ` : '') + title.filter(Boolean).join(', ')),
    ...grid(slots.map(cell)),
    rows.length > 0 && columns([['element', 'name', 'status', 'reading', ''], ...rows]),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function cell({ slot, name, status, device, serial, sasAddress, ...flags }: ShelfSlot): string[] {
  const empty = status === 'not-installed';
  const marks = [
    flags.locate && 'LOCATE',
    flags.fault && 'FAULT',
    flags.poweredOff && 'off',
    !empty && status !== 'ok' && status,
  ];
  return [
    slotLabel(slot, name),
    device ?? (empty ? 'empty' : (sasAddress ?? 'disk unknown')),
    serial ?? '',
    marks.filter(Boolean).join(' '),
  ].map(printable);
}

/** In the shelf's order. The pages do not say how the slots are laid out. */
function grid(cells: readonly string[][]): string[] {
  const width = cells.flat().reduce((most, { length }) => Math.max(most, length), 0) + 3;
  const across = Math.max(1, Math.min(MAX_ACROSS, Math.floor(WIDTH / width)));
  return Array.from({ length: Math.ceil(cells.length / across) }, (_, row) => {
    const own = cells.slice(row * across, (row + 1) * across);
    return (own[0] ?? [])
      .map((_text, line) =>
        own
          .map((each) => each[line]?.padEnd(width))
          .join('')
          .trimEnd(),
      )
      .filter(Boolean)
      .join('\n');
  });
}
