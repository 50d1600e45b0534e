import { confirmDestruction } from '../../src/cli/confirm.js';
import { STDIN_NAMES, standardInput } from '../../src/cli/data-streams.js';
import { lateSignal } from '../../src/cli/late-signal.js';
import { dryRun, input, namedDevice, yes } from '../../src/cli/options.js';
import { withProgress } from '../../src/cli/progress.js';
import { byteSize, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { type BlocksWritten, type WriteOptions, writeBlocks } from '../../src/tools/copy/write.js';
import { counted } from '../../src/tools/shared/counted.js';
import { blockOption, copyProgress, lba, transferSize } from './shared.js';

export default defineVerb({
  command: 'write <device>',
  describe: 'Copy a file or a pipe over blocks',
  positionals: { device: namedDevice },
  options: {
    input: { ...input, describe: 'A file; else, or for -, standard input' },
    lba,
    count: { ...blockOption('count', 'How many blocks; else all of the input'), alias: 'n' },
    verify: { type: 'boolean', describe: 'Read everything back and compare it' },
    'transfer-size': transferSize,
    'dry-run': dryRun,
    yes,
  },
  trial: 'DEVICE -i plain --yes',
  examples: [
    ['scsi write emu:disk -i disk.img --verify', 'Write an image and check it'],
    ['zcat disk.img.gz | scsi write emu:disk --yes', 'From a pipe, which leaves no way to ask'],
  ],
  async run(args, session) {
    const { input = '-', lba, count, verify } = args;
    const source = STDIN_NAMES.includes(input) ? standardInput() : input;
    const device = await session.open(args.device);
    const written = await withProgress((line) => {
      const stop = lateSignal(session);
      const confirm: WriteOptions['confirm'] = async ({ lba, blocks }) => {
        const amount = blocks === undefined ? '' : ` ${counted(blocks, 'block')}`;
        await confirmDestruction(device, `writing${amount} from block ${lba}`, args);
        stop.arm();
      };
      return writeBlocks(device, source, {
        lba,
        count,
        verify,
        confirm,
        transferSize: args['transfer-size'],
        signal: stop.signal,
        onProgress: copyProgress(line, 'Writing'),
      });
    }).finally(() => {
      if (typeof source === 'object') process.stdin.destroy();
    });
    return {
      json: { device: device.name, input, ...written },
      text: () => summary(written, device.name).map(printable).join('\n'),
    };
  },
});

function summary(written: BlocksWritten, device: string): string[] {
  const { lba, blocks, blockSize, bytes, partialBlock, flushed, verified } = written;
  const act = verified ? 'Wrote and verified' : 'Wrote';
  const lines = [
    `${act} ${counted(blocks, 'block')} (${byteSize(bytes)}) from block ${lba} of ${device}.`,
  ];
  if (partialBlock) {
    const fate =
      partialBlock.rest === 'kept' ? 'keep what they held' : 'were unreadable and are now zeros';
    lines.push(
      `The input ends ${partialBlock.bytes} bytes into block ${partialBlock.lba}; the other ${blockSize - partialBlock.bytes} ${fate}.`,
    );
  }
  if (!flushed) lines.push('The device has no command to flush a cache.');
  return lines;
}
