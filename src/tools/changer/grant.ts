import {
  exchangeMedium,
  initializeElementStatus,
  moveMedium,
  readElementStatus,
} from '../../protocol/commands/changer.js';
import { modeSense6, modeSense10 } from '../../protocol/commands/primary.js';
import { ELEMENT_ADDRESS_PAGE } from '../../protocol/replies/elements.js';
import { allow, any, grant } from '../grants/declare.js';

const devices = { types: ['changer'] } as const;
const addressPage = { page: ELEMENT_ADDRESS_PAGE, disableBlockDescriptors: any } as const;
const route = { transport: any, source: any } as const;

export const changerGrants = {
  changer: grant({
    devices,
    brings: ['changer-status'],
    commands: [
      allow(moveMedium, { ...route, destination: any, invert: any }),
      allow(exchangeMedium, { ...route, firstDestination: any, secondDestination: any }),
      initializeElementStatus,
    ],
  }),
  'changer-status': grant({
    devices,
    verb: ['changer', 'status'],
    commands: [
      allow(modeSense6, addressPage),
      allow(modeSense10, addressPage),
      allow(readElementStatus, {
        volumeTags: any,
        elementType: { min: 1, max: 4 },
        start: any,
        count: any,
        allocationLength: any,
      }),
    ],
  }),
};
