import { type LateSignal, lateSignal } from '../../src/cli/late-signal.js';
import { dryRun, yes } from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import type { withProgress } from '../../src/cli/progress.js';
import type { Session } from '../../src/cli/session.js';
import { eachOptions, namedDevices, onUnits } from '../../src/cli/several.js';
import { runTogether } from '../../src/cli/together.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { ScsiError, UsageError } from '../../src/protocol/errors.js';
import { erase } from '../../src/tools/erase/index.js';
import { ERASE_VERSION, eraseMethods } from '../../src/tools/erase/record.js';
import { reachesOtherLuns } from '../../src/tools/erase/sanitize.js';
import { eraseStatus, exitEraseFailure } from '../../src/tools/erase/status.js';
import type { HeldUnit } from '../../src/tools/many/held.js';
import type { Ready } from '../../src/tools/many/together.js';
import { recordReport, statusReport } from './erase-text.js';

export default defineVerb({
  command: 'erase <device..>',
  describe: 'Erase a disk by the strongest method that it has, and prove it',
  positionals: { device: namedDevices },
  options: {
    method: { type: 'string', choices: eraseMethods, describe: 'Use this method and no other' },
    'skip-hidden': {
      type: 'boolean',
      describe: 'Go ahead with a disk whose hidden blocks may keep their data',
    },
    status: { type: 'boolean', describe: 'Start nothing; rejoin an erase that is running' },
    wait: {
      type: 'boolean',
      negatable: true,
      describe: 'With --status, follow it to its end; --no-wait looks once',
    },
    'exit-failure': {
      type: 'boolean',
      describe: 'Release a drive whose erase failed, without erasing it',
    },
    'dry-run': dryRun,
    yes,
    ...eachOptions,
  },
  trial: 'DEVICE --status',
  examples: [
    ['scsi erase emu:disk --dry-run', 'Show what it holds, the method and the commands'],
    ['scsi erase emu:disk', 'Ask, erase, and prove it'],
    ['scsi erase emu:disk --status', 'Rejoin an erase that is running'],
  ],
  async run(args, session) {
    const { method, wait, 'exit-failure': release } = args;
    if ([method, args.status, release].filter(Boolean).length > 1)
      throw new UsageError('give only one of --method, --status and --exit-failure');
    if (wait === false && !args.status)
      throw new UsageError('--no-wait goes with --status: an erase is proved only at its end');
    if (args.status) {
      return onUnits(args, session, async (unit, progress) => {
        const { signal, arm } = interruption(session, unit);
        arm();
        const status = await progress((line) =>
          eraseStatus(unit, { wait, signal, onProgress: (part) => line.fraction('Erasing', part) }),
        );
        return statusReport(unit.name, status);
      });
    }
    const job = async (
      unit: Device,
      progress: typeof withProgress,
      ready: Ready,
    ): Promise<Report> => {
      if (release) {
        const status = await exitEraseFailure(unit, { confirm: ({ commands }) => ready(commands) });
        return statusReport(unit.name, status);
      }
      const stop = interruption(session, unit);
      const record = await progress((line) =>
        erase(unit, {
          method,
          skipHidden: args['skip-hidden'],
          signal: stop.signal,
          async confirm(plan) {
            notice(`${unit.name}: the method is ${plan.method}, because ${plan.reason}`);
            for (const { detail } of plan.caveats) notice(`${unit.name}: ${detail}`);
            await ready(plan.commands);
            stop.arm();
          },
          onNotice(text) {
            line.clear();
            notice(text);
          },
          onProgress: (part, stage) =>
            line.fraction(stage === 'erase' ? 'Erasing' : 'Checking', part),
        }),
      );
      return recordReport(record);
    };
    const act = release ? 'leaving a failed erase' : 'erasing';
    const traits = { act, otherLuns: reachesOtherLuns, ...(!release && { keysOnFailure }) };
    return runTogether(args, session, traits, job);
  },
});

/** Lets `report` tell whose erase failed, since the name of a device may pass to another disk. */
function keysOnFailure({ serial }: HeldUnit): object {
  return { version: ERASE_VERSION, verified: false, serial, started: new Date().toISOString() };
}

function interruption(session: Session, { name }: Device): LateSignal {
  const hint = `The drive may be going on by itself, so leave it switched on. \`scsi erase ${name} --status\` tells.`;
  const message = `interrupted; ${name} is not known to be erased`;
  return lateSignal(session, new ScsiError('EINTR', message, { hint }));
}
