// Where the pages of SCSI Enclosure Services hold names.

import { numberAt } from '../../protocol/bytes.js';
import { SAS } from '../../protocol/pages/page.js';
import { HEADER_BYTES, SesPage } from '../../protocol/ses/pages.js';
import { binary, items, likelyNames, type Name, undecoded } from './name.js';

const PHY_BYTES = 28;
const PORT_PHY_BYTES = 12;

export function inShelfPage(page: Uint8Array): Name[] {
  const body = page.subarray(HEADER_BYTES);
  if (page[0] === SesPage.configuration) return inConfiguration(body, 1 + numberAt(page, 1));
  if (page[0] === SesPage.additional) return items(body, 2, 1).flatMap(inAdditionalStatus);
  if (page[0] !== SesPage.descriptors) return [];
  // Makers put the serial numbers of power supplies and controllers in their descriptions.
  return items(body, 4, 2).flatMap((descriptor) => likelyNames(descriptor.subarray(4)));
}

function inConfiguration(body: Uint8Array, count: number): Name[] {
  const enclosures = items(body, 4, 1).slice(0, count);
  const names = enclosures.flatMap((each) => [
    binary(each.subarray(4, 12)),
    undecoded(each.subarray(40)),
  ]);
  const headers = enclosures.reduce((sum, each) => sum + each.length, 0);
  const types = enclosures.reduce((sum, each) => sum + numberAt(each, 2), 0);
  for (let type = 0, at = headers + 4 * types; type < types; type++) {
    const length = numberAt(body, headers + 4 * type + 3);
    names.push(...likelyNames(body.subarray(at, at + length)));
    at += length;
  }
  return names;
}

function inAdditionalStatus(descriptor: Uint8Array): Name[] {
  const flags = numberAt(descriptor, 0);
  const header = flags & 0x10 ? 4 : 2;
  const body = descriptor.subarray(header);
  const phys = body.subarray(header);
  // The slots of Fibre Channel and NVMe have other layouts.
  if ((flags & 0x0f) !== SAS) return [undecoded(phys)];
  if (numberAt(body, 1) >> 6 !== 0) {
    // A port has an address for each phy; an expander has one, then the wiring of its phys.
    const isPort = phys.length >= PORT_PHY_BYTES * numberAt(body, 0);
    return [isPort ? undecoded(phys) : binary(phys.subarray(0, 8))];
  }
  const names: Name[] = [];
  for (let at = 0; at < phys.length; at += PHY_BYTES)
    names.push(binary(phys.subarray(at + 4, at + 12)), binary(phys.subarray(at + 12, at + 20)));
  return names;
}
