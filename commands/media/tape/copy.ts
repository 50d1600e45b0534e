import { type Consent, confirmDestruction } from '../../../src/cli/confirm.js';
import {
  checkStdout,
  STDIN_NAMES,
  standardInput,
  stdoutSink,
} from '../../../src/cli/data-streams.js';
import { endDryRun, refuseDryRun } from '../../../src/cli/dry-run.js';
import { ExitStatus } from '../../../src/cli/exit-status.js';
import { lateSignal } from '../../../src/cli/late-signal.js';
import { dryRun, force, input, output, sizeOption, yes } from '../../../src/cli/options.js';
import { notice, type Report } from '../../../src/cli/output.js';
import { withProgress } from '../../../src/cli/progress.js';
import type { Session } from '../../../src/cli/session.js';
import { namesStdout } from '../../../src/cli/stdout.js';
import { byteSize, printable } from '../../../src/cli/text.js';
import { defineVerb } from '../../../src/cli/verb.js';
import type { Device } from '../../../src/driver/device.js';
import type { Sink } from '../../../src/files/output-file.js';
import { UsageError } from '../../../src/protocol/errors.js';
import { counted } from '../../../src/tools/shared/counted.js';
import { saveTapeImage, type TapeImage } from '../../../src/tools/tape/image.js';
import { describePosition, type TapePosition } from '../../../src/tools/tape/position.js';
import { readTapeFile } from '../../../src/tools/tape/read.js';
import { restoreTapeImage, type TapeRestoreOptions } from '../../../src/tools/tape/restore.js';
import { type TapeWriteOptions, writeTapeFile } from '../../../src/tools/tape/write.js';
import { copyProgress } from '../../copy/shared.js';
import { namedTape, openTape, tapeDevice, thisPartition } from './shared.js';

const bufferSize = sizeOption('buffer-size', 'Memory that keeps the drive streaming; else 32m');

const read = defineVerb({
  command: 'read [device]',
  describe: 'Copy the next file of the tape to a file or a pipe',
  positionals: { device: tapeDevice },
  options: {
    output: { ...output, describe: 'A file; else, or for -, standard output' },
    force,
    'buffer-size': bufferSize,
  },
  trial: 'DEVICE -o out.bin --force',
  examples: [
    ['scsi tape read emu:tape -o first.tar', 'Save the next file'],
    ['scsi tape read /dev/nst0 | tar -x', 'Unpack an archive, whatever its block size'],
  ],
  async run(args, session) {
    const { output = '-', force } = args;
    const sink = chooseSink(output, session);
    const device = await openTape(session, args.device);
    const file = await withProgress((line) =>
      readTapeFile(device, sink, {
        force,
        bufferSize: args['buffer-size'],
        signal: session.signal,
        onProgress: copyProgress(line, 'Reading'),
      }),
    );
    if (!file.endsWithFilemark)
      notice('the data stops with no filemark, so this file was cut off when it was written');
    return {
      json: { device: device.name, output, ...file },
      text: () => (sink === output ? printable(`Copied ${amount(file)} to ${output}.`) : ''),
      exitStatus: file.endsWithFilemark ? 0 : ExitStatus.mediumError,
    };
  },
});

const write = defineVerb({
  command: 'write <device>',
  describe: 'Copy a file or a pipe to the tape, as one file',
  positionals: { device: namedTape },
  options: {
    input: { ...input, describe: 'A file; else, or for -, standard input' },
    'block-size': sizeOption(
      'block-size',
      "Bytes in each block; else the drive's setting, or 256k",
    ),
    append: { type: 'boolean', describe: 'Go to the end of data first, and destroy nothing' },
    force: { ...force, describe: 'Write over the files that follow the position' },
    'buffer-size': bufferSize,
    'dry-run': dryRun,
    yes,
  },
  trial: 'DEVICE -i plain --append',
  examples: [
    ['tar -c /home | scsi tape write /dev/nst0 --append', 'Add an archive after the last one'],
    ['scsi tape write emu:tape -i old.tar --block-size 10k', 'Write here, in the blocks of tar'],
  ],
  async run(args, session) {
    const { input = '-', append } = args;
    const source = STDIN_NAMES.includes(input) ? standardInput() : input;
    const device = await session.open(args.device);
    const act = (from: TapePosition): string =>
      `writing over the rest of the tape (from ${describePosition(from)})`;
    const file = await withProgress((line) =>
      writeTapeFile(device, source, {
        append,
        force: args.force,
        blockSize: args['block-size'],
        bufferSize: args['buffer-size'],
        onProgress: copyProgress(line, 'Writing'),
        ...(append ? appending(session, device, args) : askFirst(session, device, act, args)),
      }),
    ).finally(() => {
      if (typeof source === 'object') process.stdin.destroy();
    });
    if (file.closedLastFile) notice('the file before this one had no filemark, and has one now');
    if (file.paddingBytes > 0) notice(`${file.paddingBytes} zeros fill up the last block`);
    if (file.earlyWarning) notice('all is safe, but the tape is now full');
    const place = file.fileNumber === undefined ? '' : `, as file ${file.fileNumber}`;
    return {
      json: { device: device.name, input, ...file },
      text: () => printable(`Wrote ${amount(file)} and a filemark to ${device.name}${place}.`),
    };
  },
});

const image = defineVerb({
  command: 'image [device]',
  describe: 'Copy a whole tape to a SIMH .tap image, or back',
  positionals: { device: tapeDevice },
  options: {
    output: { ...output, describe: 'Save the tape in this image; - is standard output' },
    input: { ...input, describe: 'Write this image over the tape' },
    'keep-going': { type: 'boolean', describe: 'Go on past bad blocks' },
    'this-partition': thisPartition,
    force: { ...force, describe: 'Overwrite the file of -o; with -i, count on compression to fit' },
    'buffer-size': bufferSize,
    'dry-run': dryRun,
    yes,
  },
  trial: 'DEVICE -o out.tap --force',
  examples: [
    ['scsi tape image emu:tape -o old.tap --keep-going', 'Preserve a tape'],
    ['scsi tape image /dev/nst0 -i old.tap', 'Make a copy of it on another'],
  ],
  async run(args, session) {
    const { input, output, force } = args;
    const options = { force, keepGoing: args['keep-going'], thisPartition: args['this-partition'] };
    if (input !== undefined && output === undefined)
      return restore(session, args.device, input, options, args);
    if (input !== undefined || output === undefined) {
      throw new UsageError('tape image takes either -o or -i', {
        hint: '-o FILE saves the tape in an image, and -i FILE writes an image over the tape.',
      });
    }
    refuseDryRun(args, '-i');
    const sink = chooseSink(output, session);
    const device = await openTape(session, args.device);
    const saved = await withProgress((line) =>
      saveTapeImage(device, sink, {
        ...options,
        bufferSize: args['buffer-size'],
        signal: session.signal,
        onProgress: copyProgress(line, 'Reading'),
      }),
    );
    const json = { device: device.name, output };
    const report = imageReport(saved, json, output, 'could not be read, and are marked bad');
    return sink === output ? report : { ...report, text: () => '' };
  },
});

export default [read, write, image];

async function restore(
  session: Session,
  name: string | undefined,
  input: string,
  options: TapeRestoreOptions,
  consent: Consent,
): Promise<Report> {
  if (name === undefined) {
    throw new UsageError('no tape drive was named', {
      hint: 'Writing an image destroys data, so it takes no default from $TAPE.',
    });
  }
  const device = await session.open(name);
  const written = await withProgress((line) =>
    restoreTapeImage(device, input, {
      ...options,
      onProgress: copyProgress(line, 'Writing'),
      ...askFirst(session, device, () => 'writing over the whole tape', consent),
    }),
  );
  const json = { device: device.name, input };
  return imageReport(written, json, device.name, 'were bad or torn, and are left out');
}

function imageReport(image: TapeImage, json: object, to: string, fate: string): Report {
  if (image.badBlockCount > 0) notice(`blocks that ${fate}: ${image.badBlockCount}`);
  return {
    json: { ...json, ...image },
    text: () =>
      printable(`Copied ${amount(image)} and ${counted(image.filemarks, 'filemark')} to ${to}.`),
    exitStatus: image.badBlockCount > 0 ? ExitStatus.mediumError : 0,
  };
}

/** An append asks nothing. So its dry run is that of a forced write, which stops before the tape moves. */
function appending(session: Session, { name }: Device, consent: Consent): TapeWriteOptions {
  if (!consent['dry-run']) return { signal: session.signal };
  const confirm = (): never => endDryRun(name, `this adds a file after the last one on ${name}`);
  return { append: false, force: true, confirm };
}

function askFirst<Facts extends unknown[]>(
  session: Session,
  device: Device,
  act: (...facts: Facts) => string,
  consent: Consent,
): { confirm(...facts: Facts): Promise<void>; signal: AbortSignal } {
  const stop = lateSignal(session);
  const confirm = async (...facts: Facts): Promise<void> => {
    await confirmDestruction(device, act(...facts), consent);
    stop.arm();
  };
  return { confirm, signal: stop.signal };
}

function chooseSink(output: string, session: Session): string | Sink {
  if (!namesStdout(output)) return output;
  checkStdout(session.json);
  return stdoutSink(session.signal);
}

function amount({ blocks, bytes }: { blocks: number; bytes: number }): string {
  return `${counted(blocks, 'block')} (${byteSize(bytes)})`;
}
