// The names of a unit, its ports and its target.
import { bit, bits, readFields, uint } from '../../fields.js';
import { hexBytes } from '../../hex.js';
import { decodeText, text } from '../../replies/layout.js';
import type { Terms } from '../../terms.js';
import type { PageFields } from '../page.js';
import { type Decoder, fields, HEADER, list, type Meanings, meaning } from './layout.js';

const header = {
  protocol: bits(0, 7, 4),
  codeSet: bits(0, 3, 4),
  protocolValid: bit(1, 7),
  association: bits(1, 5, 2),
  type: bits(1, 3, 4),
};

const BINARY_NAA_OF_UNIT = [0x01, 0x03, 0x00];

export const associations = ['logical unit', 'target port', 'target device'];
const codeSets = { 1: 'binary', 2: 'ASCII', 3: 'UTF-8' };
const protocols: Meanings = {
  ...['Fibre Channel', 'parallel SCSI', 'SSA', 'IEEE 1394', 'SRP', 'iSCSI', 'SAS', 'ADT'],
  ...{ 8: 'ATA', 9: 'UAS', 10: 'SOP', 11: 'PCIe', 15: 'none' },
};

/** Shown in hex, as IEEE lists company IDs and as they appear in the whole name. */
export const designatorTerms: Terms = {
  companyId: { hex: true },
  vendorId: { hex: true },
  vendorIdA: { label: 'vendor ID A', hex: true },
  vendorIdB: { label: 'vendor ID B', hex: true },
  directoryId: { hex: true },
};

const company = bits(0, 3, 24);
const naaFormats: Record<number, Decoder> = {
  2: fields({ vendorIdA: bits(0, 3, 12), companyId: uint(2, 3), vendorIdB: uint(5, 3) }),
  5: fields({ companyId: company, vendorId: bits(3, 3, 36) }),
  6: fields({ companyId: company, vendorId: bits(3, 3, 36) }),
};
const naaHeader = fields(
  { naa: bits(0, 7, 4) },
  {
    naa: {
      2: 'IEEE extended',
      3: 'locally assigned',
      5: 'IEEE registered',
      6: 'IEEE registered extended',
    },
  },
);

const euiFormats: Record<number, Decoder> = {
  8: fields({ companyId: uint(0, 3), vendorId: uint(3, 5) }),
  12: fields({ companyId: uint(0, 3), vendorId: uint(3, 5), directoryId: uint(8, 4) }),
  16: fields({ companyId: uint(8, 3), vendorId: uint(11, 5) }),
};

const portFormats: Record<number, Decoder> = {
  9: fields({ usbAddress: bits(0, 6, 7), usbInterface: uint(2) }),
  10: fields({ pcieRoutingId: uint(0, 2) }),
};

function uuid(body: Uint8Array): PageFields {
  const locallyAssigned = body.length === 18 && (body[0] ?? 0) >> 4 === 1;
  if (!locallyAssigned) return {};
  const digits = hexBytes(body.subarray(2), '');
  return { value: digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') };
}

const types: readonly [
  name: string,
  decode?: (body: Uint8Array, protocol: number) => PageFields,
][] = [
  ['vendor specific'],
  ['T10 vendor ID', fields({ vendor: text(0, 8) })],
  ['EUI-64', (body) => euiFormats[body.length]?.(body) ?? {}],
  ['NAA', (body) => ({ ...naaHeader(body), ...naaFormats[(body[0] ?? 0) >> 4]?.(body) })],
  ['relative target port', fields({ relativePort: uint(2, 2) })],
  ['target port group', fields({ portGroup: uint(2, 2) })],
  ['logical unit group', fields({ unitGroup: uint(2, 2) })],
  ['MD5 logical unit ID'],
  ['SCSI name string'],
  ['protocol specific port ID', (body, protocol) => portFormats[protocol]?.(body) ?? {}],
  ['UUID', uuid],
];
const typeNames = types.map(([name]) => name);

function printed(body: Uint8Array, codeSet: number): string {
  if (codeSet === 2) return decodeText(body);
  if (codeSet === 3) return new TextDecoder().decode(body).split('\0', 1).join('');
  return hexBytes(body, '');
}

export function designators(bytes: Uint8Array): PageFields {
  return list('designators', bytes, uint(3), designator);
}

/** Before SPC, some arrays filled the page with a bare NAA 6 name. */
export function identification(page: Uint8Array): PageFields {
  const body = page.subarray(HEADER);
  const [first = 0, , reserved] = body;
  const bare = body.length === 16 && page[3] === 16 && first >> 4 === 6 && reserved !== 0;
  return designators(bare ? Uint8Array.of(...BINARY_NAA_OF_UNIT, body.length, ...body) : body);
}

export function designator(descriptor: Uint8Array): PageFields {
  const { protocol, codeSet, protocolValid, association, type } = readFields(descriptor, header);
  const body = descriptor.subarray(HEADER);
  const hasProtocol = protocolValid && (association === 1 || association === 2);
  return {
    association: meaning(associations, association),
    type: meaning(typeNames, type),
    codeSet: meaning(codeSets, codeSet),
    ...(hasProtocol && { protocol: meaning(protocols, protocol) }),
    value: printed(body, codeSet),
    ...types[type]?.[1]?.(body, protocol),
  };
}
