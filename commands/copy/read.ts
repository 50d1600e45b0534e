import { checkStdout, stdoutSink } from '../../src/cli/data-streams.js';
import { ExitStatus } from '../../src/cli/exit-status.js';
import { device, force, output } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import { withProgress } from '../../src/cli/progress.js';
import { namesStdout } from '../../src/cli/stdout.js';
import { byteSize, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { countBad } from '../../src/tools/copy/bad-blocks.js';
import { type BlocksRead, readBlocks, runText } from '../../src/tools/copy/read.js';
import { counted } from '../../src/tools/shared/counted.js';
import { blockOption, copyProgress, lba, transferSize } from './shared.js';

export default defineVerb({
  command: 'read [device]',
  describe: 'Copy blocks to a file or a pipe',
  positionals: { device },
  options: {
    output: { ...output, describe: 'A file; else, or for -, standard output' },
    lba,
    count: { ...blockOption('count', 'How many blocks; else to the end'), alias: 'n' },
    'keep-going': { type: 'boolean', describe: 'Put zeros in place of bad blocks, and list them' },
    resume: { type: 'boolean', describe: 'Continue a copy that was cut off' },
    force,
    'transfer-size': transferSize,
  },
  trial: 'DEVICE -n 1 -o out.img --force',
  examples: [
    ['scsi read emu:disk --count 1 | od -A x -t x1z', 'Look at the first block'],
    ['scsi read /dev/sg2 -o disk.img --keep-going --resume', 'Save what a failing disk still has'],
  ],
  async run(args, session) {
    const { output = '-', lba, count, resume, force } = args;
    const toStdout = namesStdout(output);
    if (toStdout) checkStdout(session.json);
    const source = await session.open(args.device);
    const copied = await withProgress((line) =>
      readBlocks(source, toStdout ? stdoutSink(session.signal) : output, {
        lba,
        count,
        resume,
        force,
        keepGoing: args['keep-going'],
        transferSize: args['transfer-size'],
        signal: session.signal,
        onProgress: copyProgress(line, 'Reading'),
      }),
    );
    const badBlockCount = countBad(copied.badBlocks);
    if (toStdout) badLines(copied).forEach(notice);
    return {
      json: { device: source.name, output, ...copied, badBlockCount, badBlockFill: 'zeros' },
      text: () => (toStdout ? '' : [summary(copied, output), ...badLines(copied)].join('\n')),
      exitStatus: badBlockCount > 0 ? ExitStatus.mediumError : 0,
    };
  },
});

function summary({ lba, blocks, bytes, resumedBlocks }: BlocksRead, output: string): string {
  const earlier = resumedBlocks > 0 ? ` Resumed after ${counted(resumedBlocks, 'block')}.` : '';
  return printable(
    `Copied ${counted(blocks, 'block')} (${byteSize(bytes)}) from block ${lba} to ${output}.${earlier}`,
  );
}

function badLines({ badBlocks }: BlocksRead): string[] {
  if (badBlocks.length === 0) return [];
  return [
    `Zeros stand in place of ${counted(countBad(badBlocks), 'block')} that could not be read:`,
    ...badBlocks.map((run) => `  ${runText(run)}`),
  ];
}
