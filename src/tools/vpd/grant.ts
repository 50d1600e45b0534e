import { inquiryVpd } from '../../protocol/commands/primary.js';
import { allow, any, grant } from '../grants/declare.js';

export const vpdGrants = {
  vpd: grant({ commands: [allow(inquiryVpd, { page: any, allocationLength: any })] }),
};
