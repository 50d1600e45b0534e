// Where the standards put serial numbers, world-wide names and the names of hosts in replies.

import { carriesIdentify } from '../../protocol/ata-pass-through.js';
import { numberAt } from '../../protocol/bytes.js';
import { headerLength, statedPageLength } from '../../protocol/pages/modes/framing.js';
import { SAS } from '../../protocol/pages/page.js';
import { ATA_PAGE, IDENTIFY_START } from '../../protocol/replies/unit-names.js';
import { inAttributes, inElementStatus, inEncryptionStatus } from './cartridge-names.js';
import {
  binary,
  items,
  latin1,
  likelyNames,
  type Name,
  opaque,
  text,
  undecoded,
  wordsIn,
} from './name.js';
import { inShelfPage } from './shelf-names.js';

const PHY_SIZE = 48;
const Designator = { vendor: 0, t10: 1, eui: 2, naa: 3, md5: 7, string: 8, uuid: 10 };
const Reading = { keys: 0, reservation: 1, fullStatus: 3 };
const CONSTITUENTS_PAGE = 0x8b;
export const FIRST_VENDOR_PAGE = 0xc0;
const FIRST_VENDOR_LOG = 0x30;
/** The applications' own page, and those of tape drives and changers that may name a cartridge. */
const FREE_FORM_LOGS = [0x0f, 0x11, 0x16, 0x2d];
/** By page: a tape drive's serial numbers; a cartridge's serial number, lot and barcode. */
const NAMING_PARAMETERS: Readonly<Record<number, number[]>> = {
  20: [0x40, 0x41],
  23: [0x40, 0x41, 0x42],
};

const byOpcode = new Map<number | undefined, (reply: Uint8Array) => Name[]>([
  [0x1c, inShelfPage],
  [0x4d, inLogPage],
  [0x8c, inAttributes],
  [0xa2, inEncryptionStatus],
  [0xb8, inElementStatus],
]);

export function vpdPageOf(cdb: Uint8Array): number | undefined {
  return cdb[0] === 0x12 && numberAt(cdb, 1) & 1 ? cdb[2] : undefined;
}

/** The part of a reply that is an ATA disk's IDENTIFY data, as a view. */
export function identifyDataIn(cdb: Uint8Array, reply: Uint8Array): Uint8Array | undefined {
  if (carriesIdentify(cdb)) return reply;
  return vpdPageOf(cdb) === ATA_PAGE && reply[1] === ATA_PAGE
    ? reply.subarray(IDENTIFY_START)
    : undefined;
}

export function namesIn(cdb: Uint8Array, reply: Uint8Array, product: string): Name[] {
  const identifyData = identifyDataIn(cdb, reply);
  if (identifyData) return inIdentifyData(identifyData);
  const page = vpdPageOf(cdb);
  // Some bridges answer every INQUIRY with the standard data.
  if (page !== undefined && reply[1] === page) return inVpdPage(page, reply, product);
  if (cdb[0] === 0x12) return wordsIn(reply.subarray(36, 56), /[!-~]{4,}/g);
  if (cdb[0] === 0x5e) return inReservations(numberAt(cdb, 1) & 0x1f, reply.subarray(8));
  const isMask = numberAt(cdb, 2) >> 6 === 1;
  if ((cdb[0] === 0x1a || cdb[0] === 0x5a) && !isMask)
    return inModePages(reply, cdb[0] === 0x1a ? 6 : 10);
  return byOpcode.get(cdb[0])?.(reply) ?? [];
}

function inVpdPage(page: number, reply: Uint8Array, product: string): Name[] {
  const body = reply.subarray(4, 4 + numberAt(reply, 2, 2));
  // Tape drives and their automation ports have two more serial numbers.
  const ofTape = [0x01, 0x12].includes(numberAt(reply, 0) & 0x1f);
  if (page === 0x80 || (ofTape && (page === 0xb1 || page === 0xb3))) return [text(body)];
  if (page === 0x85) return items(body, 4, 2).map((service) => text(service.subarray(4)));
  if (page === 0x83) return inDesignators(body, product);
  if (page === 0x88) return inPorts(body, product);
  if (page === CONSTITUENTS_PAGE) return [undecoded(body)];
  return page >= FIRST_VENDOR_PAGE ? likelyNames(body) : [];
}

function inIdentifyData(data: Uint8Array): Name[] {
  const words = (first: number, count: number, kind: Name['kind']): Name => ({
    bytes: data.subarray(2 * first, 2 * (first + count)),
    kind,
    swapped: true,
  });
  // The drive's serial number, its WWN, and the serial number of its medium.
  return [words(10, 10, 'text'), words(108, 4, 'binary'), words(176, 20, 'text')];
}

function inDesignators(list: Uint8Array, product: string): Name[] {
  const names: Name[] = [];
  for (let at = 0; at + 4 < list.length; at += 4 + numberAt(list, at + 3)) {
    const value = list.subarray(at + 4, at + 4 + numberAt(list, at + 3));
    const type = numberAt(list, at + 1) & 0x0f;
    if (type === Designator.vendor) names.push(opaque(value));
    else if (type === Designator.t10) {
      const model = latin1(value).startsWith(product, 8) ? product.length : 0;
      names.push(opaque(value.subarray(8 + model)));
    } else if (type === Designator.string) names.push(...inNameString(value));
    else if (type === Designator.uuid) names.push(binary(value.subarray(2)));
    else if ([Designator.eui, Designator.naa, Designator.md5].includes(type))
      names.push(binary(value));
  }
  return names;
}

function inNameString(value: Uint8Array): Name[] {
  const [, digits] = /^(?:naa|eui)\.((?:[0-9a-f]{2})+)/i.exec(latin1(value)) ?? [];
  if (digits) return [{ bytes: value.subarray(4, 4 + digits.length), kind: 'hex' }];
  const [, prefix = '', name = ''] = /^(iqn\.)?([^,\0]*)/.exec(latin1(value)) ?? [];
  // An initiator may derive its session's identifier from the host's.
  const session = wordsIn(value, /(?<=,i,0x)[0-9a-f]{12}/gi);
  return [
    text(value.subarray(prefix.length, prefix.length + name.length)),
    ...session.map((each): Name => ({ ...each, kind: 'hex' })),
  ];
}

function inPorts(body: Uint8Array, product: string): Name[] {
  const names: Name[] = [];
  for (let at = 0; at + 8 < body.length; ) {
    const targets = at + 12 + numberAt(body, at + 6, 2);
    names.push(...inTransportId(body.subarray(at + 8, targets - 4)));
    at = targets + numberAt(body, targets - 2, 2);
    names.push(...inDesignators(body.subarray(targets, at), product));
  }
  return names;
}

function inTransportId(id: Uint8Array): Name[] {
  const protocol = numberAt(id, 0) & 0x0f;
  if (protocol === 5) return inNameString(id.subarray(4));
  return [binary(protocol === SAS ? id.subarray(4, 12) : id.subarray(8, protocol === 4 ? 24 : 16))];
}

/** Clusters make their keys from the names and addresses of their hosts. */
function inReservations(action: number, list: Uint8Array): Name[] {
  const key = (at: number): Name => binary(list.subarray(at, at + 8));
  if (action === Reading.keys)
    return Array.from({ length: Math.ceil(list.length / 8) }, (_, index) => key(8 * index));
  if (action === Reading.reservation) return [key(0)];
  if (action !== Reading.fullStatus) return [];
  return items(list, 24, 2).flatMap((registrant) => [
    binary(registrant.subarray(0, 8)),
    ...inTransportId(registrant.subarray(24)),
  ]);
}

function inLogPage(reply: Uint8Array): Name[] {
  const page = numberAt(reply, 0) & 0x3f;
  const parameters = items(reply.subarray(4), 4, 1);
  if (page === 0x18) return reply[1] ? [] : inPortLog(parameters);
  const isFreeForm = page >= FIRST_VENDOR_LOG || FREE_FORM_LOGS.includes(page);
  return parameters.flatMap((parameter) => {
    const value = parameter.subarray(4);
    if (NAMING_PARAMETERS[page]?.includes(numberAt(parameter, 0, 2))) return text(value);
    return isFreeForm ? likelyNames(value) : [];
  });
}

function inPortLog(ports: Uint8Array[]): Name[] {
  const names: Name[] = [];
  for (const port of ports) {
    if ((numberAt(port, 4) & 0x0f) !== SAS) continue;
    for (let phy = 8; phy < port.length; phy += Math.max(PHY_SIZE, 4 + numberAt(port, phy + 3)))
      names.push(...addresses(port, phy));
  }
  return names;
}

function inModePages(reply: Uint8Array, form: 6 | 10): Name[] {
  const names: Name[] = [];
  const start = headerLength(form) + (form === 6 ? numberAt(reply, 3) : numberAt(reply, 6, 2));
  for (let at = start; at < reply.length; at += statedPageLength(reply, at)) {
    const page = reply.subarray(at, at + statedPageLength(reply, at));
    if ((numberAt(page, 0, 2) & 0x7fff) !== 0x5901 || (numberAt(page, 5) & 0x0f) !== SAS) continue;
    for (let phy = 8; phy < page.length; phy += PHY_SIZE) names.push(...addresses(page, phy));
  }
  return names;
}

/** Of a phy, and of the one at the other end of its cable. */
function addresses(bytes: Uint8Array, phy: number): Name[] {
  return [8, 16].map((at) => binary(bytes.subarray(phy + at, phy + at + 8)));
}
