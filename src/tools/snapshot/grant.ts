import { requestSense } from '../../protocol/commands/primary.js';
import { grant } from '../grants/declare.js';

export const snapshotGrants = {
  // `self-test` and `volume` would bring more than queries. What they ask, the others allow.
  snapshot: grant({
    brings: [
      ...['inquiry', 'vpd', 'logs', 'modes', 'health', 'opcodes', 'luns'],
      ...['toc', 'status', 'changer-status', 'tape-status', 'enclosure'],
      ...['geometry', 'defects', 'zones', 'reservation-status', 'paths'],
    ],
    commands: [requestSense],
  }),
};
