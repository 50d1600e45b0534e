import { ataSmartExecuteOffline12, ataSmartExecuteOffline16 } from '../../protocol/commands/ata.js';
import { sendDiagnostic } from '../../protocol/commands/diagnostics.js';
import { logSense } from '../../protocol/commands/logs.js';
import { requestSense } from '../../protocol/commands/primary.js';
import { SelfTestCode } from '../../protocol/self-test-code.js';
import { ataLogs, ataProbe, ataSmartData } from '../ata/grant-parts.js';
import { allow, any, grant } from '../grants/declare.js';

const { backgroundShort, backgroundExtended, abortBackground } = SelfTestCode;
const online = { deviceOffline: false, unitOffline: false, parameterListLength: 0 };
/** Short, extended and conveyance in the background, and the abort. */
const ataTests = { subcommand: [1, 2, 3, 0x7f] };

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
      ...ataProbe,
      ...ataSmartData,
      ...ataLogs([0x00, 0x06], [0x00, 0x07]),
      allow(ataSmartExecuteOffline16, ataTests),
      allow(ataSmartExecuteOffline12, ataTests),
    ],
  }),
};
