// Self-tests by way of SMART.
import { isFailedSelfTest } from '../../protocol/ata/logs.js';
import { ataSmartExecuteOffline16 } from '../../protocol/commands/ata.js';
import { ScsiError } from '../../protocol/errors.js';
import type { AtaLink } from '../ata/link.js';
import { SmartReader } from '../ata/smart.js';
import { isRunning, statusOfAtaEntry } from './ata-status.js';
import type { SelfTestStatus, Tester } from './status.js';

const SUBCOMMANDS = { short: 1, extended: 2, abort: 0x7f };

export function ataTester(name: string, link: AtaLink): Tester {
  if (!link.identity.smart.enabled) {
    throw link.identity.smart.supported
      ? new ScsiError('ENOTSUP', `SMART is switched off on ${name}, so it runs no self-tests`, {
          hint: 'Switch it on with `smartctl -s on`.',
        })
      : new ScsiError('ENOTSUP', `${name} has no SMART, so it runs no self-tests`);
  }
  const reader = new SmartReader(link);
  const execute = (action: keyof typeof SUBCOMMANDS): Promise<unknown> =>
    link.send(ataSmartExecuteOffline16({ subcommand: SUBCOMMANDS[action] }));
  const running = async (): Promise<boolean> =>
    isRunning((await reader.data({ thresholds: false })).selfTestStatus);

  const look: Tester['look'] = async () => {
    // Ask for the status before the log, so that a test that ends in between is found in the log.
    const smart = await reader.data({ thresholds: false });
    const log = await reader.selfTests(smart);
    const status = smart.selfTestStatus;
    const history = [status, log?.index, ...(log?.entries ?? []).flatMap(Object.values)].join();
    const [last] = log?.entries ?? [];
    const logged = (): SelfTestStatus => {
      if (isRunning(status))
        return statusOfAtaEntry(last && isRunning(last.status) ? { ...last, status } : { status });
      const hidesFailure = last && isFailedSelfTest(status) && !isFailedSelfTest(last.status);
      if (last && !isRunning(last.status) && !hidesFailure) return statusOfAtaEntry(last);
      // A status of zero means either that the last test passed, or that there was none.
      if (status >> 4 !== 0) return statusOfAtaEntry({ status });
      if (last) return { state: 'unknown', description: 'the last self-test logged no result' };
      return log
        ? { state: 'none', description: 'no self-test has been run' }
        : { state: 'unknown', description: 'the device keeps no self-test log' };
    };
    return { status: logged(), history };
  };

  return {
    look,
    history: async () => (await look()).history,
    async start(kind) {
      const { selfTestStatus, hasSelfTests } = await reader.data({ thresholds: false });
      if (!hasSelfTests && !link.identity.smart.selfTest)
        throw new ScsiError('ENOTSUP', `${name} has no SMART self-tests`);
      // An ATA disk would silently end the running test.
      if (isRunning(selfTestStatus)) {
        throw new ScsiError('EBUSY', `a self-test is already running on ${name}`, {
          hint: 'See it with `scsi self-test --status`, or end it with --abort.',
        });
      }
      await execute(kind);
    },
    async abort() {
      if (!(await running())) return false;
      await execute('abort');
      return true;
    },
  };
}
