// Mode pages on the command line, from a device or from a file.

import { amount } from '../../src/cli/fields-text.js';
import type { Report } from '../../src/cli/output.js';
import { pageHeading } from '../../src/cli/pages.js';
import { type Cell, columns, hexDump, properties } from '../../src/cli/text.js';
import { hexNumber } from '../../src/protocol/hex.js';
import { findField } from '../../src/protocol/pages/modes/catalog.js';
import {
  type DecodedModePage,
  type ModeField,
  type ModeReply,
  otherValues,
} from '../../src/protocol/pages/modes/index.js';
import type { BlockDescriptor } from '../../src/protocol/replies/mode.js';

/** In JSON, the header is the first reply's, and the pages are those of all. */
export function modesReport(replies: ModeReply | readonly ModeReply[], extra: object = {}): Report {
  const all = [replies].flat();
  const pages = all.flatMap((reply) => reply.pages).map(pageJson);
  return {
    json: { ...extra, ...all[0], bytes: undefined, pages },
    text: () =>
      all
        .flatMap((reply) => [headerText(reply), ...reply.pages.map(pageText)])
        .filter(Boolean)
        .join('\n\n'),
  };
}

/** Elsewhere `bytes` is a count, `fields` an object, and `saved` the value of one field. */
function pageJson(page: DecodedModePage): object {
  const { bytes, changeable, default: defaults, saved, fields, ...rest } = page;
  return {
    ...rest,
    settings: fields,
    data: bytes,
    changeableData: changeable,
    defaultData: defaults,
    savedData: saved,
  };
}

/** A column for each kind of value that the device gave. */
export function fieldTable(fields: readonly ModeField[]): string {
  if (fields.length === 0) return '';
  const kinds = (['current', ...otherValues] as const).filter((kind) =>
    fields.some((field) => field[kind] !== undefined),
  );
  const rows = fields.map((field) => [
    field.name,
    ...kinds.map((kind) =>
      kind === 'changeable' ? maskCell(field[kind]) : valueCell(field.name, field[kind]),
    ),
    field.description,
  ]);
  return columns([['field', ...kinds, ''], ...rows]);
}

function maskCell(mask: number | bigint | undefined): Cell {
  return mask === undefined ? undefined : mask > 0;
}

function valueCell(name: string, value: number | bigint | undefined): Cell {
  // Only addresses are wide enough to be bigints.
  if (typeof value === 'bigint') return hexNumber(value);
  const { layout, place } = findField(name);
  // Give no unit for zero or all ones, which usually mean "the default" and "no limit".
  return !value || value === place.max ? value : amount(value, layout.terms?.[name]);
}

function headerText({
  mediumType,
  deviceSpecific,
  writeProtected,
  blockDescriptors,
  length = 0,
  bytes,
}: ModeReply): string {
  return properties({
    'Medium type': mediumType === undefined ? undefined : hexNumber(mediumType),
    'Device-specific': deviceSpecific === undefined ? undefined : hexNumber(deviceSpecific),
    'Write-protected': writeProtected,
    'Block descriptor': blockDescriptors.map(descriptorText).join('; ') || undefined,
    'Cut short': bytes.length < length ? `${bytes.length} of ${length} bytes` : undefined,
  });
}

function descriptorText({ blocks, blockSize, density, variableLength }: BlockDescriptor): string {
  const kind = variableLength ? 'variable-length blocks' : `blocks of ${blockSize} bytes`;
  // A disk has the top of its count in that byte.
  const hasDensity = density && blocks < 2 ** 24;
  const extent = blocks === 0n && (hasDensity || variableLength) ? kind : `${blocks} ${kind}`;
  return hasDensity ? `density ${hexNumber(density)}, ${extent}` : extent;
}

function pageText(page: DecodedModePage): string {
  const { fields, ...plain } = page;
  const body = fields ? fieldTable(fields) : dumps(page);
  return `${pageHeading(plain)}\n${body.replace(/^(?=.)/gm, '  ')}`.trimEnd();
}

function dumps(page: DecodedModePage): string {
  const others = otherValues.flatMap((kind) => (page[kind] ? [kind, hexDump(page[kind])] : []));
  return [...(others.length > 0 ? ['current'] : []), hexDump(page.bytes), ...others].join('\n');
}
