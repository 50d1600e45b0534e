import { confirmDestruction } from '../../src/cli/confirm.js';
import { integerOption, namedDevice, sizeOption, yes } from '../../src/cli/options.js';
import { done, notice, type Report } from '../../src/cli/output.js';
import type { ProgressLine, withProgress } from '../../src/cli/progress.js';
import type { Session } from '../../src/cli/session.js';
import { eachOptions, onUnits } from '../../src/cli/several.js';
import { byteSize } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Capacity } from '../../src/driver/capacity.js';
import type { Device } from '../../src/driver/device.js';
import { ScsiError, UsageError } from '../../src/protocol/errors.js';
import { format } from '../../src/tools/format/index.js';
import { type FormatStatus, formatStatus } from '../../src/tools/format/status.js';
import type { Ready } from '../../src/tools/many/together.js';

export default defineVerb({
  command: 'format <device..>',
  describe: 'Format a disk or an MO cartridge, destroying all that is on it',
  positionals: { device: { ...namedDevice, array: true } },
  options: {
    interleave: integerOption(
      'interleave',
      "The sector interleave; else the drive's own",
      0,
      0xffff,
    ),
    'block-size': sizeOption('block-size', 'A new block size, in bytes'),
    wait: {
      type: 'boolean',
      negatable: true,
      describe: 'Follow the format to its end; --no-wait returns at once',
    },
    status: { type: 'boolean', describe: 'Start nothing; rejoin a format that is running' },
    yes,
    ...eachOptions,
  },
  trial: 'DEVICE --status',
  examples: [
    ['scsi format emu:disk --block-size 4096', 'Ask, format, and show the progress'],
    ['scsi format emu:mo --yes --no-wait', 'Start a format, and return'],
    ['scsi format emu:mo --status', 'Follow it to its end'],
  ],
  async run(args, session) {
    const { interleave, wait, 'block-size': blockSize } = args;
    if (args.status && (interleave ?? blockSize) !== undefined) {
      throw new UsageError(
        '--status starts no format, so it takes no --interleave or --block-size',
      );
    }
    const run = async (
      unit: Device,
      progress: typeof withProgress,
      ready?: Ready,
    ): Promise<Report> => {
      const stop = new AbortController();
      if (args.status) leaveOnInterrupt(session, unit, stop);
      const status = await progress((line) => {
        const following = { wait, signal: stop.signal, onProgress: drawOn(line) };
        if (args.status) return formatStatus(unit, following);
        return format(unit, {
          ...{ ...following, interleave, blockSize },
          onBlocking: () => announceBlocking(session, unit),
          async confirm() {
            await ready?.();
            // Not before, so that Ctrl-C at the question simply ends the process.
            leaveOnInterrupt(session, unit, stop);
          },
        });
      });
      return report(unit.name, status);
    };
    const ask = async (units: { device: Device }[]): Promise<void> => {
      const act = `formatting${blockSize ? ` to ${blockSize}-byte blocks` : ''}`;
      await confirmDestruction(
        units.map(({ device }) => device),
        act,
        args.yes,
      );
    };
    if (args.status) return onUnits(args, session, run);
    return (await import('../../src/cli/several-run.js')).runTogether(args, session, run, ask);
  },
});

function drawOn(line: ProgressLine): (part: number | undefined) => void {
  return (part) =>
    part === undefined
      ? line.show('Formatting')
      : line.bar('Formatting', part * 100, 100, (rate) => `${rate.toPrecision(2)}%`);
}

function leaveOnInterrupt({ signal }: Session, { name }: Device, stop: AbortController): void {
  const hint = `Leave the drive switched on. Rejoin it with \`scsi format ${name} --status\`.`;
  signal.addEventListener('abort', () =>
    stop.abort(new ScsiError('EINTR', 'interrupted; the format is still running', { hint })),
  );
}

function announceBlocking({ signal }: Session, { name }: Device): void {
  notice(`${name} refused to format in the background, so this waits with no progress to show`);
  signal.addEventListener('abort', () =>
    notice('the format is still running and cannot be stopped; interrupt again to leave it'),
  );
}

function size({ blocks, blockSize, bytes }: Capacity): string {
  return `${blocks} blocks of ${blockSize} bytes (${byteSize(bytes)})`;
}

function report(device: string, { state, progress, capacity }: FormatStatus): Report {
  const { blocks, blockSize, bytes } = capacity ?? {};
  const part = progress === undefined ? '' : `, ${Math.floor(progress * 100)}% done`;
  const outcome = {
    running: `the format is running${part}`,
    completed: 'the format is complete',
    idle: 'no format is running',
  }[state];
  const rest = capacity ? size(capacity) : `follow it with \`scsi format ${device} --status\``;
  return done(`${device}: ${outcome}; ${rest}`, {
    device,
    state,
    progress,
    blocks,
    blockSize,
    bytes,
  });
}
