// Decoded pages and replies as text, by the terms that their declarations give.
import { hexBytes, hexNumber } from '../protocol/hex.js';
import type { Term, Terms } from '../protocol/terms.js';
import { byteSize, type Cell, properties, words } from './text.js';

/** These are written alike in every page and reply. */
const ACRONYMS =
  /\b(aca|ascq?|ata|cdb|eui|id|isrc|lba|lun|naa|pcie?|sas|sat|scsi|smp|ssp|stp|usb|uuid|wwn)(?=s?\b)/g;

type Row = readonly [label: string, value: Cell, meaning?: string | undefined];

/** A value a line, with groups and the items of lists indented. */
export function fieldsText(fields: object, terms: Terms = {}): string {
  const rows = groupRows(fields, terms, '');
  const width = rows.reduce((most, [label]) => Math.max(most, label.length), 0);
  return rows
    .map(([label, value, meaning]) => {
      const line = properties({ [label.padEnd(width)]: value });
      return meaning ? `${line.padEnd(width + 5)}  ${meaning}` : line;
    })
    .join('\n');
}

/** A field's name in words: `startingLba` is "starting LBA". */
export function fieldLabel(name: string): string {
  return words(name).replace(ACRONYMS, (word) => word.toUpperCase());
}

/** A number with its unit, or with the words for it if it is a code. */
export function amount(value: number | bigint, { unit, step = 1, codes, hex }: Term = {}): string {
  const code = codes?.[Number(value)];
  if (code) return `${value} (${code})`;
  if (hex) return hexNumber(value);
  if (!unit) return String(value);
  if (step !== 1) return `${value} (${Number(value) * step} ${unit})`;
  if (unit === '%') return `${value}%`;
  if (unit === 'bytes' && value >= 1024) return `${value} bytes (${byteSize(value)})`;
  return `${value} ${Number(value) === 1 ? unit.replace(/(?<=\w{3})s$/, '') : unit}`;
}

function groupRows(group: object, terms: Terms, indent: string, unit?: string): Row[] {
  const values = group as Record<string, unknown>;
  return Object.entries(values).flatMap(([name, value]): Row[] => {
    // A field such as `codeText` explains `code`, so both go on one line.
    if (name.endsWith('Text') && values[name.slice(0, -4)] !== undefined) return [];
    const term = terms[name] ?? { unit };
    const label = term.label ?? fieldLabel(name);
    const text = values[`${name}Text`];
    if (value === undefined || typeof text !== 'string')
      return valueRows(label, value, term, terms, indent);
    const shown = text.startsWith(`${value} `) ? text : `${value} (${text})`;
    return [[indent + label, shown, term.meaning]];
  });
}

function valueRows(name: string, value: unknown, term: Term, terms: Terms, indent: string): Row[] {
  const row = (cell: Cell): Row[] => [[indent + name, cell, term.meaning]];
  const plain = (item: unknown): Cell =>
    typeof item === 'number' || typeof item === 'bigint' ? amount(item, term) : (item as Cell);
  if (value === undefined || value === null) return [];
  if (value instanceof Uint8Array) return row(hexBytes(value));
  if (typeof value !== 'object') return row(plain(value));
  if (!Array.isArray(value))
    return [...row(''), ...groupRows(value, terms, `${indent}  `, term.unit)];
  if (value.every((item) => typeof item !== 'object'))
    return row(value.map(plain).join(', ') || 'none');
  return value.flatMap((item, index) =>
    valueRows(`${singular(name)} ${index + 1}`, item, term, terms, indent),
  );
}

function singular(label: string): string {
  return label.replace(/ies$/, 'y').replace(/(?<=ss|us)es$|(?<![su])s$/, '');
}
