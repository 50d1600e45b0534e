import { confirmDestruction, destructionWarning } from '../../src/cli/confirm.js';
import { DryRunEnd, plannedReport, refuseDryRun } from '../../src/cli/dry-run.js';
import { lateSignal } from '../../src/cli/late-signal.js';
import { dryRun, integerOption, yes } from '../../src/cli/options.js';
import { withProgress } from '../../src/cli/progress.js';
import { checkSeveral, devices, severalOptions } from '../../src/cli/several.js';
import { chosenNames } from '../../src/cli/several-run.js';
import { byteSize, columns, minutes } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { UsageError } from '../../src/protocol/errors.js';
import { type Exercised, exercise, USUAL_SEEKS } from '../../src/tools/exercise/index.js';
import { diskTypes } from '../../src/tools/many/types.js';
import { counted } from '../../src/tools/shared/counted.js';
import { durationOption, rangeOptions } from './workload-options.js';

export default defineVerb({
  command: 'exercise [device..]',
  describe: 'Test that drives give back the right data',
  positionals: { device: devices },
  options: {
    write: { type: 'boolean', describe: 'Write patterns and read them back. Destroys the data' },
    passes: integerOption('passes', 'How many passes; else 1, or all that fit --duration', 1, 1e9),
    duration: durationOption('Stop after this long, such as 90s or 8h'),
    seeks: integerOption('seeks', `Random seeks in each pass; else ${USUAL_SEEKS}`, 0, 1e9),
    ...rangeOptions,
    'dry-run': dryRun,
    yes,
    all: { ...severalOptions.all, describe: 'Every disk; not with --write' },
    emu: severalOptions.emu,
  },
  trial: 'DEVICE -n 8 --seeks 1',
  examples: [
    ['scsi exercise emu:disk --count 20000', 'Read blocks twice and compare'],
    ['scsi exercise emu:disk emu:mo --write --duration 10s', 'Overwrite and check two at once'],
  ],
  async run(args, session) {
    const { write, passes, duration, seeks, lba, count, seed } = args;
    if (write && !args.device?.length) {
      throw new UsageError(
        `--write destroys data, so it takes no ${args.all ? '--all' : 'default device'}`,
        {
          hint: 'Name each device, such as /dev/sg0 or emu:disk.',
        },
      );
    }
    if (!write) refuseDryRun(args, '--write');
    checkSeveral(args);
    const names = await chosenNames(args, diskTypes);
    if (names.length > 1 && session.record !== undefined)
      throw new UsageError('--record takes one device, and several were named');
    const units: Device[] = [];
    for (const name of names) units.push(await session.open(name));

    const planned: { device: string; wouldDo: string }[] = [];
    const stop = lateSignal(session);
    if (!write) stop.arm();
    const result = await withProgress((line) =>
      exercise(units, {
        ...{ write, passes, duration, seeks, lba, count, seed },
        transferSize: args['transfer-size'],
        signal: stop.signal,
        async confirm(device, { lba, blocks }) {
          const act = `writing patterns over ${counted(blocks, 'block')} from block ${lba}`;
          if (!args['dry-run']) await confirmDestruction(device, act, args);
          else planned.push({ device: device.name, wouldDo: destructionWarning(device, act) });
          if (device !== units.at(-1)) return;
          const lines = planned.map(({ wouldDo }) => `Dry run: ${wouldDo}.`);
          if (args['dry-run']) throw new DryRunEnd(plannedReport({ devices: planned }, lines));
          stop.arm();
        },
        onProgress: ({ pass, done, total }) => line.bar(`Pass ${pass}`, done, total),
      }),
    );
    return { json: result, text: () => summary(result) };
  },
});

function summary({ write, seed, seconds, devices }: Exercised): string {
  const table = columns([
    ['Device', 'Blocks', 'Passes', 'Written', 'Read', 'Compared', 'Seeks'],
    ...devices.map((each) => [
      each.device,
      `${each.lba} to ${each.lba + BigInt(each.blocks - 1)}`,
      each.passes,
      ...[each.bytesWritten, each.bytesRead, each.bytesCompared].map(byteSize),
      each.seeks,
    ]),
  ]);
  return [
    table,
    `No miscompare in ${minutes(seconds)}, with seed ${seed}.`,
    devices.some(({ passes }) => passes === 0) &&
      'The time ran out within the first pass, so the test is incomplete.',
    !write && 'It only read: lost or misdirected writes and a false capacity need --write to show.',
  ]
    .filter(Boolean)
    .join('\n');
}
