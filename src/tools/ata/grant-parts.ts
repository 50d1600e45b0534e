// The ATA commands that several grants share, each in both pass-through forms.

import { ataDeviceTypes } from '../../protocol/ata-pass-through.js';
import * as ata from '../../protocol/commands/ata.js';
import { inquiryVpd } from '../../protocol/commands/primary.js';
import { type Allowance, allow, any } from '../grants/declare.js';

const count = { min: 1, max: 128 };

/** What `ataLink` sends. */
export const ataProbe = [
  allow(inquiryVpd, { page: 0 }, { types: ataDeviceTypes }),
  allow(ata.ataIdentifyDevice16),
  allow(ata.ataIdentifyDevice12),
];
export const ataPowerMode = [allow(ata.ataCheckPowerMode16), allow(ata.ataCheckPowerMode12)];
export const ataSmartData = [allow(ata.ataSmartReadData16), allow(ata.ataSmartReadData12)];

/** Always by address: other logs hold the host's own data, or carry commands. */
export function ataLogs(smart: number[], extended: number[]): Allowance[] {
  return [
    allow(ata.ataSmartReadLog16, { log: smart, count }),
    allow(ata.ataSmartReadLog12, { log: smart, count }),
    allow(ata.ataReadLogExt16, { log: extended, page: any, count }),
  ];
}
