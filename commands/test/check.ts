import { ExitStatus } from '../../src/cli/exit-status.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { columns, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { BusTap } from '../../src/emulator/bus/tap.js';
import { blockTypes } from '../../src/protocol/device-type.js';
import { type CheckReport, checkDrive } from '../../src/tools/check/index.js';

const words = { pass: 'pass', fail: 'FAIL', 'not-testable': 'not testable' };

export default defineVerb({
  command: 'check [device..]',
  describe: "Hold a drive to HP's checklists, only reading; exits 36 on a fail",
  positionals: { device: devices },
  options: severalOptions,
  examples: [
    ['scsi check emu:disk', 'Each requirement, with its evidence'],
    ['scsi check emu:cdrom --json', 'The same for a program'],
  ],
  async run(args, session) {
    return onUnits(
      args,
      session,
      async (unit) => {
        const report = await (unit.name.startsWith('emu:') ? checkWithTap(unit) : checkDrive(unit));
        // The keys of `health`'s checks.
        const checks = report.checks.map(({ id, result, ...rest }) => ({
          name: id,
          verdict: result,
          ...rest,
        }));
        return {
          json: { device: unit.name, ...report, checks },
          text: () => screen(unit.name, report),
          exitStatus: report.failed > 0 ? ExitStatus.answeredNo : 0,
        };
      },
      { types: blockTypes, aloneOnEmulatedBus: true },
    );
  },
});

/** The session's handle has --trace's listener, so the tap gets a second one, which sends nothing. */
async function checkWithTap(unit: Device): Promise<CheckReport> {
  const { openEmulated } = await import('../../src/emulator/index.js');
  const tap = new BusTap();
  const cable = await openEmulated(unit.name, { trace: tap.listener });
  try {
    return await checkDrive(unit, { tap });
  } finally {
    await cable.close();
  }
}

function screen(name: string, { passed, failed, notTestable, checks }: CheckReport): string {
  const rows = checks.map(({ id, result, requirement, evidence }) => [
    id,
    words[result],
    `${requirement}: ${evidence}`,
  ]);
  const totals = `${passed} passed, ${failed} failed, ${notTestable} not testable`;
  return `${columns(rows)}\n\n${printable(name)}: ${totals}`;
}
