import { logSense } from '../../protocol/commands/logs.js';
import { modeSense6 } from '../../protocol/commands/primary.js';
import {
  readAttribute,
  readEncryptionStatus,
  readPosition,
  readPositionLong,
  reportDensitySupport,
} from '../../protocol/commands/tape.js';
import { allow, any, grant } from '../grants/declare.js';
import { MODE_LENGTH } from './settings.js';
import { ALERT_PAGE, COMPRESSION_PAGE } from './status.js';

// The gate cannot keep tar out, so nothing that moves the tape has a grant.
export const tapeGrants = {
  'tape-status': grant({
    devices: { types: ['tape'] },
    verb: ['tape', 'status'],
    commands: [
      allow(modeSense6, { page: 0, allocationLength: MODE_LENGTH }),
      allow(modeSense6, { page: COMPRESSION_PAGE }),
      allow(readPosition, { vendorAddress: false }),
      readPositionLong,
      allow(readAttribute, { action: 0, allocationLength: { min: 0, max: 8192 } }),
      reportDensitySupport,
      readEncryptionStatus,
      allow(logSense, { page: ALERT_PAGE, subpage: 0, allocationLength: any }),
    ],
  }),
};
