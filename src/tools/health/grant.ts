import {
  ataSmartReadThresholds12,
  ataSmartReadThresholds16,
  ataSmartReturnStatus12,
  ataSmartReturnStatus16,
} from '../../protocol/commands/ata.js';
import { readDefectData10, readDefectData12 } from '../../protocol/commands/diagnostics.js';
import { logSense } from '../../protocol/commands/logs.js';
import { modeSense6, modeSense10, requestSense } from '../../protocol/commands/primary.js';
import { DefectFormat } from '../../protocol/replies/defects.js';
import { ataLogs, ataPowerMode, ataProbe, ataSmartData } from '../ata/grant-parts.js';
import { shelfPages } from '../enclosure/grant.js';
import { type Allowance, allow, any, grant } from '../grants/declare.js';

const logPages = (page: number[], subpage: number[] = [0]): Allowance =>
  allow(logSense, { page, subpage, allocationLength: any });
const grownList = { grown: true, format: [DefectFormat.shortBlock, DefectFormat.bytesFromIndex] };
const settings = { page: [0x0a, 0x1c], subpage: 0, pageControl: any } as const;

export const healthGrants = {
  health: grant({
    commands: [
      requestSense,
      shelfPages,
      logPages([0x00, 0x02, 0x03, 0x05, 0x06, 0x07, 0x08, 0x0d, 0x0e, 0x10, 0x11, 0x15, 0x18]),
      logPages([0x14, 0x19, 0x2e, 0x2f, 0x37, 0x3e]),
      allow(
        logSense,
        { page: [0x0c, 0x12, 0x17], subpage: [0], allocationLength: any },
        { types: ['tape'] },
      ),
      logPages([0x00], [0xff]),
      logPages([0x0d], [1, 2]),
      logPages([0x14, 0x15], [1]),
      allow(modeSense6, settings),
      allow(modeSense10, settings),
      allow(readDefectData10, { ...grownList, allocationLength: 4 }),
      allow(readDefectData12, { ...grownList, firstIndex: 0, allocationLength: 8 }),
      ...ataProbe,
      ...ataPowerMode,
      ...ataSmartData,
      ataSmartReadThresholds16,
      ataSmartReadThresholds12,
      ataSmartReturnStatus16,
      ataSmartReturnStatus12,
      // The directory, errors, statistics and self-tests, and the phy's counters.
      ...ataLogs([0x00, 0x01, 0x04, 0x06], [0x00, 0x03, 0x04, 0x07, 0x11]),
    ],
  }),
};
