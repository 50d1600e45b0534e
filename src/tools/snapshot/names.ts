// Where the standards put serial numbers and world-wide names in replies.

import { carriesIdentify } from '../../protocol/ata-pass-through.js';
import { numberAt } from '../../protocol/bytes.js';
import { headerLength, statedPageLength } from '../../protocol/pages/modes/framing.js';
import { SAS } from '../../protocol/pages/page.js';
import { ATA_PAGE, IDENTIFY_START } from '../../protocol/replies/unit-names.js';

export interface Name {
  /** A view into the reply. */
  bytes: Uint8Array;
  /** `hex` is a binary name spelled in digits. `vendor` is text that may or may not be a name. */
  kind: 'text' | 'binary' | 'hex' | 'vendor';
  /** ATA swaps the bytes of each word. */
  swapped?: boolean;
}

const PHY_SIZE = 48;
const Designator = { vendor: 0, t10: 1, eui: 2, naa: 3, md5: 7, string: 8, uuid: 10 };

export const latin1 = (bytes: Uint8Array): string => Buffer.from(bytes).toString('latin1');
const binary = (bytes: Uint8Array): Name => ({ bytes, kind: 'binary' });
const opaque = (bytes: Uint8Array): Name => ({
  bytes,
  kind: /^[ -~]+\0*$/.test(latin1(bytes)) ? 'text' : 'binary',
});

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
  if (cdb[0] === 0x12) return page === undefined ? inVendorBytes(reply) : [];
  if (cdb[0] === 0x4d) return inLogPage(reply);
  const isMask = numberAt(cdb, 2) >> 6 === 1;
  if ((cdb[0] === 0x1a || cdb[0] === 0x5a) && !isMask)
    return inModePages(reply, cdb[0] === 0x1a ? 6 : 10);
  return [];
}

function inVendorBytes(reply: Uint8Array): Name[] {
  const field = reply.subarray(36, 56);
  return [...latin1(field).matchAll(/[!-~]{4,}/g)].map(({ index, 0: run }) => ({
    bytes: field.subarray(index, index + run.length),
    kind: 'vendor',
  }));
}

function inVpdPage(page: number, reply: Uint8Array, product: string): Name[] {
  const body = reply.subarray(4, 4 + numberAt(reply, 2, 2));
  if (page === 0x80) return [{ bytes: body, kind: 'text' }];
  if (page === 0x83) return inDesignators(body, product);
  if (page === 0x88) return inPorts(body, product);
  return [];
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
    } else if (type === Designator.string) names.push(inNameString(value));
    else if (type === Designator.uuid) names.push(binary(value.subarray(2)));
    else if ([Designator.eui, Designator.naa, Designator.md5].includes(type))
      names.push(binary(value));
  }
  return names;
}

function inNameString(value: Uint8Array): Name {
  const [, digits] = /^(?:naa|eui)\.((?:[0-9a-f]{2})+)/i.exec(latin1(value)) ?? [];
  if (digits) return { bytes: value.subarray(4, 4 + digits.length), kind: 'hex' };
  const [, prefix = '', name = ''] = /^(iqn\.)?([^,\0]*)/.exec(latin1(value)) ?? [];
  return { bytes: value.subarray(prefix.length, prefix.length + name.length), kind: 'text' };
}

function inPorts(body: Uint8Array, product: string): Name[] {
  const names: Name[] = [];
  for (let at = 0; at + 8 < body.length; ) {
    const targets = at + 12 + numberAt(body, at + 6, 2);
    names.push(inTransportId(body.subarray(at + 8, targets - 4)));
    at = targets + numberAt(body, targets - 2, 2);
    names.push(...inDesignators(body.subarray(targets, at), product));
  }
  return names;
}

function inTransportId(id: Uint8Array): Name {
  const protocol = numberAt(id, 0) & 0x0f;
  if (protocol === 5) return inNameString(id.subarray(4));
  return binary(protocol === SAS ? id.subarray(4, 12) : id.subarray(8, protocol === 4 ? 24 : 16));
}

function inLogPage(reply: Uint8Array): Name[] {
  const names: Name[] = [];
  if ((numberAt(reply, 0) & 0x7f) !== 0x18) return names;
  for (let at = 4; at < reply.length; at += 4 + numberAt(reply, at + 3)) {
    const port = reply.subarray(at, at + 4 + numberAt(reply, at + 3));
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
