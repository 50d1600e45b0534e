// How a destructive job shows its units: before the question, and for --dry-run.

import { isIscsiUrl } from '../iscsi/url.js';
import type { HeldUnit, ShownUnit } from '../tools/many/held.js';
import { plannedReport } from './dry-run.js';
import type { Report } from './output.js';
import { capacityText } from './text.js';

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
  const json = { ...unitJson(unit), otherLuns: unit.otherLuns.map(unitJson) };
  return plannedReport(json, heldLines(unit), unit.commands);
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
