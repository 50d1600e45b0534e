import { inquiryVpd, requestSense } from '../../protocol/commands/primary.js';
import { allow, any, grant } from './declare.js';

export const snapshotGrants = {
  // `self-test` and `volume` would bring more than queries. What they ask, the others allow.
  snapshot: grant({
    brings: [
      ...['inquiry', 'logs', 'modes', 'health', 'opcodes', 'luns'],
      ...['toc', 'status', 'changer-status'],
    ],
    commands: [requestSense, allow(inquiryVpd, { page: any, allocationLength: any })],
  }),
};
