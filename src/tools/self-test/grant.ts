import { sendDiagnostic } from '../../protocol/commands/diagnostics.js';
import { logSense } from '../../protocol/commands/logs.js';
import { requestSense } from '../../protocol/commands/primary.js';
import { SelfTestCode } from '../../protocol/self-test-code.js';
import { allow, any, grant } from '../grants/declare.js';

const { backgroundShort, backgroundExtended, abortBackground } = SelfTestCode;
const online = { deviceOffline: false, unitOffline: false, parameterListLength: 0 };

export const selfTestGrants = {
  'self-test': grant({
    commands: [
      requestSense,
      allow(logSense, { page: 0x10, subpage: 0, allocationLength: any }),
      allow(sendDiagnostic, {
        ...online,
        selfTest: false,
        selfTestCode: [backgroundShort, backgroundExtended, abortBackground],
      }),
      allow(sendDiagnostic, { ...online, selfTest: true, selfTestCode: 0 }),
    ],
  }),
};
