import type { Device } from '../../driver/device.js';
import type { BusTap } from '../../emulator/bus/tap.js';
import { isOfType } from '../../protocol/device-type.js';
import { bootCommandChecks, typeName } from './boot-commands.js';
import { bootBusChecks, driverBusChecks } from './bus.js';
import type { DriveCheck } from './drive-check.js';
import { driverCommandChecks } from './driver-commands.js';
import { type Finding, notTestable } from './finding.js';
import { judgeRefusal, unitError } from './refusal.js';
import { CheckSubject } from './subject.js';

export interface CheckedItem extends Finding {
  id: string;
  requirement: string;
  /** False if the item is not for this type of unit. It is then not testable. */
  applies: boolean;
}

export interface CheckReport {
  passed: number;
  failed: number;
  notTestable: number;
  checks: CheckedItem[];
}

export interface CheckOptions {
  /** One whose listener is on the unit's bus. Without it, what needs the bus is not testable. */
  tap?: BusTap;
}

export const checks: readonly DriveCheck[] = [
  ...bootCommandChecks,
  ...bootBusChecks,
  ...driverCommandChecks,
  ...driverBusChecks,
];

/** On the checklist, but beyond a tool that only reads. It is listed so that the gap shows. */
const resetRecovery: CheckedItem = {
  id: 'boot-reset',
  requirement: 'Is back within 2 s of a bus reset',
  applies: true,
  ...notTestable("a reset would undo every unit's settings, so none is sent"),
};

/** Holds a unit to what HP's boot ROM and driver need. It only reads. */
export async function checkDrive(device: Device, { tap }: CheckOptions = {}): Promise<CheckReport> {
  const subject = new CheckSubject(device, tap);
  const items: CheckedItem[] = [];
  for (const check of checks) items.push(await runCheck(check, subject));
  items.splice(bootCommandChecks.length + bootBusChecks.length, 0, { ...resetRecovery });
  const count = (result: Finding['result']): number =>
    items.filter((item) => item.result === result).length;
  return {
    passed: count('pass'),
    failed: count('fail'),
    notTestable: count('not-testable'),
    checks: items,
  };
}

async function runCheck(check: DriveCheck, subject: CheckSubject): Promise<CheckedItem> {
  const { id, requirement, types } = check;
  const { deviceType } = subject.device.inquiry;
  const item = { id, requirement, applies: isOfType(deviceType, types) };
  if (!item.applies)
    return { ...item, ...notTestable(`does not apply to the type ${typeName(deviceType)}`) };
  try {
    return { ...item, ...(await check.run(subject)) };
  } catch (error) {
    return { ...item, ...judgeRefusal(unitError(error)) };
  }
}
