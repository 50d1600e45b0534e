import { secondsOption } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import type { ProgressLine } from '../../src/cli/progress.js';
import { devices, onUnits, severalOptions } from '../../src/cli/several.js';
import { percentText } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { testUnitReady } from '../../src/protocol/commands/primary.js';
import { timeoutWithin, waitUntilReady } from '../../src/tools/inquiry/ready.js';

const WEEK_SECONDS = 7 * 24 * 3600;

export default defineVerb({
  command: 'ready [device..]',
  describe: 'Test whether a unit is ready; exits 2 if not',
  positionals: { device: devices },
  options: {
    wait: secondsOption('wait', 'Keep asking for up to this long', WEEK_SECONDS),
    ...severalOptions,
  },
  examples: [
    ['scsi ready emu:cdrom', 'Is there a disc in the drive?'],
    ['scsi ready emu:disk --wait 2m', 'Wait for a disk to spin up or finish a format'],
  ],
  async run(args, session) {
    const { wait: seconds } = args;
    const readyTimeoutMs = seconds === undefined ? undefined : timeoutWithin(seconds * 1000);
    return onUnits(
      args,
      session,
      async (unit, progress) => {
        if (seconds === undefined) await unit.send(testUnitReady());
        else await progress((line) => wait(unit, seconds, line, session.signal));
        return { json: { ready: true }, text: () => 'Ready.' };
      },
      { readyTimeoutMs },
    );
  },
});

function wait(
  unit: Device,
  seconds: number,
  line: ProgressLine,
  signal: AbortSignal,
): Promise<void> {
  let told = false;
  return waitUntilReady(unit, {
    timeoutMs: Math.round(seconds * 1000),
    signal,
    onProgress({ reason, progress, needsMedium }) {
      if (needsMedium && !told) {
        told = true;
        line.clear();
        notice(`${unit.name} has no medium; waiting for one to be put in`);
      }
      line.show(progress === undefined ? reason : `${percentText(progress)}  ${reason}`);
    },
  });
}
