import { reportZones } from '../../protocol/commands/zones.js';
import { allow, any, grant } from '../grants/declare.js';

export const zoneReport = allow(reportZones, { start: any, allocationLength: any, partial: true });

export const zoneGrants = {
  // Only the report: the actions stay with root.
  zones: grant({ devices: { types: reportZones.declaration.deviceTypes }, commands: [zoneReport] }),
};
