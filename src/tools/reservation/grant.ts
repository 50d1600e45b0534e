import * as commands from '../../protocol/commands/reservations.js';
import { allow, any, grant } from '../grants/declare.js';

// Only the status: whoever may reserve a disk can shut every other host out of it.
export const reservationGrants = {
  'reservation-status': grant({
    verb: ['reservation', 'status'],
    commands: [
      allow(commands.persistentReadKeys, { allocationLength: any }),
      allow(commands.persistentReadReservation, { allocationLength: any }),
      allow(commands.persistentReadFullStatus, { allocationLength: any }),
      allow(commands.persistentReportCapabilities, { allocationLength: any }),
    ],
  }),
};
