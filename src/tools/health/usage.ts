// How long and how hard a device has worked. No limit is rated for these, so they find no fault.
import type { Device } from '../../driver/device.js';
import { DeviceType } from '../../protocol/device-type.js';
import { uint } from '../../protocol/fields.js';
import { logFields } from '../../protocol/pages/logs/index.js';
import { counter, HEADER, one, parameters, single } from '../../protocol/pages/logs/parameters.js';
import type { PageCode } from '../../protocol/pages/page.js';
import type { HealthFinding } from './checks.js';
import * as judge from './checks.js';
import type { HealthLogs } from './logs.js';

interface UsageSource extends PageCode {
  /** Whether the page applies: its code means something else on other types of device. */
  isFor(inquiry: Device['inquiry']): boolean;
  decode(body: Uint8Array): object;
}

const isSeagateOrHitachi: UsageSource['isFor'] = ({ vendor = '' }) =>
  /^(SEAGATE|HITACHI|HL-DT-ST|HGST)/.test(vendor);
const decodeFactoryPage = parameters({ powerOnMinutes: one(0, counter) });
const zoneCounter = single(uint(8, 4));

/** The name of each count is also its label in the evidence. */
const SOURCES: readonly UsageSource[] = [
  {
    page: 0x14,
    subpage: 1,
    // A host-aware zoned disk has the type of a plain one.
    isFor: ({ deviceType }) =>
      deviceType === DeviceType.disk || deviceType === DeviceType['zoned-disk'],
    decode: parameters({
      'failed zone opens': one(0x08, zoneCounter),
      'read rule violations': one(0x09, zoneCounter),
      'write rule violations': one(0x0a, zoneCounter),
    }),
  },
  {
    page: 0x37,
    subpage: 0,
    isFor: isSeagateOrHitachi,
    decode: parameters({ 'blocks sent': one(0, counter), 'blocks received': one(1, counter) }),
  },
];

export async function age(device: Device, logs: HealthLogs): Promise<HealthFinding | undefined> {
  const scans = await logs.named('background-scan');
  const minutes = scans && logFields([scans], 'background-scan')?.scan?.powerOnMinutes;
  if (minutes !== undefined) return judge.age(minutes);
  if (!isSeagateOrHitachi(device.inquiry)) return undefined;
  const page = await logs.page({ page: 0x3e, subpage: 0 });
  const counted = page && decodeFactoryPage(page.bytes.subarray(HEADER)).powerOnMinutes;
  return counted === undefined ? undefined : judge.age(Number(counted));
}

async function tapeUsage(logs: HealthLogs): Promise<object> {
  const page = await logs.named('drive-statistics');
  const drive = page && logFields([page], 'drive-statistics');
  return {
    loads: drive?.loads,
    'hours powered on': drive?.powerOnHours,
    'metres of tape': drive?.metersOfTape,
    'hard write errors': drive?.hardWriteErrors,
    'hard read errors': drive?.hardReadErrors,
    'hours of motion since cleaning': drive?.motionHoursSinceCleaning,
  };
}

export async function usage(device: Device, logs: HealthLogs): Promise<HealthFinding | undefined> {
  const general = await logs.named('statistics');
  const access = general && logFields([general], 'statistics')?.access;
  const counts = { reads: access?.readCommands, writes: access?.writeCommands };
  if (device.inquiry.deviceType === DeviceType.tape) Object.assign(counts, await tapeUsage(logs));
  for (const source of SOURCES.filter(({ isFor }) => isFor(device.inquiry))) {
    const page = await logs.page(source);
    if (page) Object.assign(counts, source.decode(page.bytes.subarray(HEADER)));
  }
  const evidence = Object.entries(counts)
    .filter(([, count]) => ['bigint', 'number'].includes(typeof count))
    .map(([name, count]) => `${count} ${name}`)
    .join(', ');
  return evidence ? { verdict: 'unknown', evidence } : undefined;
}
