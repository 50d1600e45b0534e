import { force, input, output } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import { devices, isSeveral, severalOptions } from '../../src/cli/several.js';
import { chosenNames, runOptions } from '../../src/cli/several-run.js';
import { printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { checkOutput, writeOutput } from '../../src/files/output-file.js';
import { UsageError } from '../../src/protocol/errors.js';
import { driveTypes } from '../../src/tools/many/types.js';
import { failedNote } from '../../src/tools/report/findings.js';
import { type DriveReport, driveReport } from '../../src/tools/report/index.js';
import { counted } from '../../src/tools/shared/counted.js';
import { exitStatuses } from '../test/health-text.js';

export default defineVerb({
  command: 'report [device..]',
  describe: 'Write a page on drives, for a buyer or an auditor',
  positionals: { device: devices },
  options: {
    output: { ...output, demandOption: true, describe: 'The HTML file to write' },
    input: {
      ...input,
      array: true,
      describe: 'The saved JSON of a verify or an erase; may be repeated',
    },
    force,
    ...severalOptions,
  },
  trial: 'DEVICE -o report.html --force',
  examples: [
    ['scsi report emu:disk -o disk.html', 'Its identity and health'],
    ['scsi report emu:disk -i erase.json -o disk.html', 'Also a saved erasure'],
  ],
  async run(args, session) {
    const { output: path, force } = args;
    const several = isSeveral(args);
    if (path === '-') throw new UsageError('--output must name a file');
    await checkOutput(path, { force });
    const names = await chosenNames(args, driveTypes);
    const { html, drives } = await driveReport(names, {
      ...runOptions(names, args, session),
      records: args.input,
      onNotice: notice,
    });
    await writeOutput(path, { force }, (write) => write(Buffer.from(html)));
    const statuses = drives.map(({ verdict }) => exitStatuses[verdict]).filter(Boolean);
    return {
      json: { ...(several ? { devices: drives } : drives[0]), output: path },
      text: () => [...drives.map(line), `Wrote ${path}.`].map(printable).join('\n'),
      // A bad verdict wins over an unknown one.
      exitStatus: statuses.length > 0 ? Math.min(...statuses) : 0,
    };
  },
});

function line(drive: DriveReport['drives'][number]): string {
  const { device, verdict, scans, erasures, failedErasures } = drive;
  const some = (count: number, kind: string): string =>
    count > 0 ? counted(count, kind) : `no ${kind}`;
  return `${device}: ${verdict}; ${some(scans, 'surface scan')}, ${some(erasures, 'erasure')}${failedNote(failedErasures)}`;
}
