// How a destructive job shows its units: before the question, and for --dry-run.
import { isIscsiUrl } from '../iscsi/url.js';
import type { Command } from '../protocol/define.js';
import { hexBytes } from '../protocol/hex.js';
import type { HeldUnit, ShownUnit } from '../tools/many/held.js';
import type { Report } from './output.js';
import { capacityText, printable } from './text.js';

const MAX_DATA_SHOWN = 64;

export function heldLines(unit: HeldUnit): string[] {
  return [
    ...unitLines(unit),
    ...unit.otherLuns.flatMap((other) => [
      `${other.device.name} is another LUN of ${unit.device.name}, and may be changed with it`,
      ...unitLines(other),
    ]),
  ];
}

export function dryRunReport(unit: HeldUnit): Report {
  const wouldSend = unit.commands.map(commandJson);
  const lines = wouldSend.flatMap(({ name, cdb, data, dataLength = 0 }) => [
    `Would send ${name}: ${cdb}`,
    ...(data
      ? [`  with ${dataLength} bytes: ${data}${dataLength > MAX_DATA_SHOWN ? ' …' : ''}`]
      : []),
  ]);
  return {
    json: { ...unitJson(unit), dryRun: true, otherLuns: unit.otherLuns.map(unitJson), wouldSend },
    text: () => [...heldLines(unit), ...lines, 'Nothing was changed.'].map(printable).join('\n'),
  };
}

function unitLines({ device, vendor, product, revision, serial, contents }: ShownUnit): string[] {
  const { name, inquiry, capacity } = device;
  const facts = [
    [vendor, product, revision].filter(Boolean).join(' '),
    serial && `serial number ${serial}`,
    capacity && capacityText(capacity),
    vendor === 'ATA' && inquiry.vendor !== vendor && `behind ${inquiry.vendor} ${inquiry.product}`,
  ];
  const holds = contents?.length
    ? `seems to hold: ${contents.join('; ')}`
    : contents
      ? 'shows no known partition table, file system or label; it may still hold data'
      : 'could not be read, so what it holds is unknown';
  const unseen = isIscsiUrl(name) ? [`${name} is remote, so who has it mounted is unknown`] : [];
  return [`${name} is ${facts.filter(Boolean).join(', ')}`, `${name} ${holds}`, ...unseen];
}

function unitJson({ device, vendor, product, serial, contents }: ShownUnit): object {
  return { device: device.name, vendor, product, serial, bytes: device.capacity?.bytes, contents };
}

function commandJson({ declaration, cdb, data }: Command): {
  name: string;
  cdb: string;
  data: string | undefined;
  dataLength: number | undefined;
} {
  return {
    name: declaration.name,
    cdb: hexBytes(cdb),
    data: data && hexBytes(data.subarray(0, MAX_DATA_SHOWN)),
    dataLength: data?.length,
  };
}
