import { readCapacity10, readCapacity16 } from '../../protocol/commands/block.js';
import {
  inquiry,
  inquiryVpd,
  requestSense,
  testUnitReady,
} from '../../protocol/commands/primary.js';
import { SERIAL_PAGE } from '../../protocol/replies/unit-names.js';
import { ataProbe } from '../ata/grant-parts.js';
import { allow, grant } from '../grants/declare.js';

const capacity = [allow(readCapacity10), allow(readCapacity16)];

/** What `open` sends. Every grant gets these, on its own devices. */
export const opening = [allow(testUnitReady), allow(inquiry), ...capacity];

export const queryGrants = {
  inquiry: grant({
    commands: [
      allow(inquiry, { allocationLength: { min: 37, max: 255 } }),
      allow(inquiryVpd, { page: SERIAL_PAGE }),
      ...ataProbe,
    ],
  }),
  'read-capacity': grant({ commands: capacity }),
  ready: grant({ commands: [testUnitReady, requestSense] }),
  sense: grant({ commands: [requestSense] }),
};
