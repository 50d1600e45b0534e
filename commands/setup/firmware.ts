import { ExitStatus } from '../../src/cli/exit-status.js';
import { readInput } from '../../src/cli/files.js';
import { lateSignal } from '../../src/cli/late-signal.js';
import { dryRun, force, input, sizeOption, yes } from '../../src/cli/options.js';
import { done, type Report } from '../../src/cli/output.js';
import { eachOptions, namedDevices } from '../../src/cli/several.js';
import { runTogether } from '../../src/cli/together.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { checkImage, MAX_FIRMWARE_BYTES } from '../../src/tools/firmware/image.js';
import { FirmwareRun } from '../../src/tools/firmware/run.js';
import type { FirmwareUpdate } from '../../src/tools/firmware/update.js';

export default defineVerb({
  command: 'firmware <device..>',
  describe: 'Send new firmware, to one drive at a time',
  positionals: { device: namedDevices },
  options: {
    input: { ...input, describe: "The maker's firmware file, unpacked" },
    defer: { type: 'boolean', describe: 'Save it, and keep the old one running' },
    activate: { type: 'boolean', describe: 'Send no file; start firmware that was deferred' },
    'transfer-size': sizeOption('transfer-size', 'Bytes in each command; else as the drive says'),
    force: { ...force, describe: 'Go ahead with a drive behind USB' },
    'dry-run': dryRun,
    yes,
    ...eachOptions,
  },
  trial: 'DEVICE --activate --dry-run',
  examples: [
    ['scsi firmware emu:disk -i new.lod', 'Ask, send, and show both revisions'],
    ['scsi firmware emu:disk -i new.lod --defer', 'Save it for later'],
    ['scsi firmware emu:disk --activate', 'Start what was saved'],
  ],
  async run(args, session) {
    const { defer, activate, 'transfer-size': transferSize } = args;
    if (activate && (args.input ?? defer ?? transferSize) !== undefined)
      throw new UsageError(
        '--activate sends no file: it takes no --input, --defer or --transfer-size',
      );
    if (!activate && args.input === undefined)
      throw new UsageError('give the firmware file with --input, or give --activate');
    const image =
      args.input === undefined ? undefined : await readInput(args.input, MAX_FIRMWARE_BYTES + 1);
    if (image) checkImage(image, args.input);

    const stop = lateSignal(session);
    const run = new FirmwareRun(image, {
      defer,
      transferSize,
      force: args.force,
      signal: stop.signal,
    });
    return runTogether(
      args,
      session,
      { act: 'changing the firmware', beforeAsking: (units) => run.setOrder(units) },
      (unit, progress, ready) =>
        progress(async (line) => {
          const update = await run.job(
            unit,
            (commands) => ready(commands).then(stop.arm),
            ({ done, total }) => line.bar('Sending', done, total),
          );
          return report(unit.name, update);
        }),
    );
  },
});

function report(device: string, update: FirmwareUpdate): Report {
  const { state, revisionBefore: before, revisionAfter: after } = update;
  const outcome = {
    updated: `the revision was ${before}, and is now ${after}`,
    deferred: `the firmware is saved, and ${before} still runs; start it with \`scsi firmware ${device} --activate\``,
    unchanged: `the revision is still ${before}: the drive had this firmware, ignored it, or needs a power cycle`,
  }[state];
  return {
    ...done(`${device}: ${outcome}`, { device, ...update }),
    exitStatus: state === 'unchanged' ? ExitStatus.answeredNo : 0,
  };
}
