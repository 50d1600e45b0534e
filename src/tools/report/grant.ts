import { inquiryVpd } from '../../protocol/commands/primary.js';
import { SERIAL_PAGE } from '../../protocol/replies/unit-names.js';
import { allow, grant } from '../grants/declare.js';

export const reportGrants = {
  report: grant({ commands: [allow(inquiryVpd, { page: SERIAL_PAGE })], brings: ['health'] }),
};
