import { interruption } from '../../src/cli/interrupts.js';
import { device, secondsOption } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import { withProgress } from '../../src/cli/progress.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { testUnitReady } from '../../src/protocol/commands/primary.js';
import { timeoutWithin, waitUntilReady } from '../../src/tools/inquiry/ready.js';

const WEEK_SECONDS = 7 * 24 * 3600;

export default defineVerb({
  command: 'ready [device]',
  describe: 'Test whether a unit is ready; exits 2 if not',
  positionals: { device },
  options: { wait: secondsOption('wait', 'Keep asking for up to this long', WEEK_SECONDS) },
  examples: [
    ['scsi ready emu:cdrom', 'Is there a disc in the drive?'],
    ['scsi ready emu:disk --wait 2m', 'Wait for a disk to spin up or finish a format'],
  ],
  async run(args, session) {
    const timeoutMs = args.wait === undefined ? undefined : timeoutWithin(args.wait * 1000);
    const unit = await session.open(args.device, timeoutMs);
    await (args.wait === undefined ? unit.send(testUnitReady()) : wait(unit, args.wait));
    return { json: { ready: true }, text: () => 'Ready.' };
  },
});

function wait(unit: Device, seconds: number): Promise<void> {
  let told = false;
  return withProgress((line) =>
    waitUntilReady(unit, {
      timeoutMs: Math.round(seconds * 1000),
      signal: interruption(),
      onProgress({ reason, progress, needsMedium }) {
        if (needsMedium && !told) {
          told = true;
          line.clear();
          notice(`${unit.name} has no medium. Waiting for one to be put in.`);
        }
        line.show(progress === undefined ? reason : `${Math.floor(progress * 100)}%  ${reason}`);
      },
    }),
  );
}
