import { type LateSignal, lateSignal } from '../../src/cli/late-signal.js';
import { dryRun, integerOption, sizeOption, valueOption, yes } from '../../src/cli/options.js';
import { done, notice, type Report } from '../../src/cli/output.js';
import type { withProgress } from '../../src/cli/progress.js';
import type { Session } from '../../src/cli/session.js';
import { eachOptions, isSeveral, namedDevices, onUnits } from '../../src/cli/several.js';
import { capacityText, partDone } from '../../src/cli/text.js';
import { runTogether, type TogetherTraits } from '../../src/cli/together.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { ScsiError, UsageError } from '../../src/protocol/errors.js';
import { usableSizeFor } from '../../src/tools/capacity/problem.js';
import { type FormatPlan, format } from '../../src/tools/format/index.js';
import { checkLayout, type FormatLayout, onlyResizes } from '../../src/tools/format/plan.js';
import { type FormatStatus, formatStatus } from '../../src/tools/format/status.js';
import type { Ready } from '../../src/tools/many/together.js';

export default defineVerb({
  command: 'format <device..>',
  describe: 'Format a disk or an MO cartridge, destroying all that is on it',
  positionals: { device: namedDevices },
  options: {
    interleave: integerOption(
      'interleave',
      "The sector interleave; else the drive's own",
      0,
      0xffff,
    ),
    'block-size': sizeOption('block-size', 'A new block size, in bytes'),
    protection: integerOption('protection', 'The type of protection information; else none', 0, 3),
    fast: { type: 'boolean', describe: 'Do not write the whole medium; old data may remain' },
    resize: {
      ...valueOption<bigint | 'max'>(
        'resize',
        'A number of blocks, or max; alone, it formats nothing',
        'a number of blocks, or max',
        (text) =>
          text === 'max' ? text : /^(\d+|0x[\da-f]+)$/i.test(text) ? BigInt(text) : undefined,
        'NUMBER',
      ),
      suggest: ['max'],
    },
    wait: {
      type: 'boolean',
      negatable: true,
      describe: 'Follow the format to its end; --no-wait only starts it',
    },
    status: { type: 'boolean', describe: 'Start nothing; rejoin a format that is running' },
    'dry-run': dryRun,
    yes,
    ...eachOptions,
  },
  trial: 'DEVICE --status',
  examples: [
    ['scsi format emu:disk --block-size 4096', 'Ask, format, and show the progress'],
    ['scsi format emu:disk --resize max', 'Restore the full capacity'],
    ['scsi format emu:mo --yes --no-wait', 'Start a format, and return'],
    ['scsi format emu:mo --status', 'Follow it to its end'],
  ],
  async run(args, session) {
    const { interleave, protection, fast, resize, wait, 'block-size': blockSize } = args;
    const layout = { interleave, blockSize, protection, fast, resize };
    if (
      args.status &&
      (args['dry-run'] || Object.values(layout).some((value) => value !== undefined))
    )
      throw new UsageError('--status starts no format, so it takes none of the options of one');
    checkLayout(layout);
    const notes = new Map<Device, string[]>();
    const run = async (
      unit: Device,
      progress: typeof withProgress,
      ready?: Ready,
    ): Promise<Report> => {
      const stop = interruption(session, unit);
      if (args.status) stop.arm();
      let plan: FormatPlan | undefined;
      const status = await progress((line) => {
        const onProgress = (part: number | undefined): void => line.fraction('Formatting', part);
        const following = { wait, signal: stop.signal, onProgress };
        if (args.status) return formatStatus(unit, following);
        return format(unit, {
          ...following,
          ...layout,
          onBlocking: () => announceBlocking(session, unit),
          async confirm(planned) {
            plan = planned;
            notes.set(unit, notesOn(unit, layout, plan));
            if (args['dry-run']) notes.get(unit)?.forEach(notice);
            await ready?.(plan.commands);
            if (!onlyResizes(layout)) stop.arm();
          },
        });
      });
      return report(unit.name, status, onlyResizes(layout), plan);
    };
    if (args.status) return onUnits(args, session, run);
    const traits: TogetherTraits = {
      act: onlyResizes(layout)
        ? 'resizing'
        : `formatting${blockSize ? ` to ${blockSize}-byte blocks` : ''}`,
      beforeAsking: (units) => {
        units.flatMap(({ device }) => notes.get(device) ?? []).forEach(notice);
      },
      // A write-protected drive that is named alone gives its own refusal, with status 7.
      checkWritable: isSeveral(args) || args['dry-run'],
    };
    return runTogether(args, session, traits, run);
  },
});

function notesOn({ name, capacity }: Device, layout: FormatLayout, plan: FormatPlan): string[] {
  const better = capacity && layout.blockSize === undefined && usableSizeFor(capacity.blockSize);
  const { removesProtection: type, estimatedSeconds: seconds } = plan;
  return [
    better &&
      `${name} keeps its ${capacity.blockSize}-byte blocks, which Linux cannot use; --block-size ${better} changes them`,
    type &&
      `${name} has type ${type} protection information, which this removes; --protection ${type} keeps it`,
    seconds && `${name}: a spinning disk of this size takes ${roughly(seconds)}`,
    layout.fast &&
      `${name}: a fast format usually takes minutes at most, and is no erase: old data may remain`,
    onlyResizes(layout) &&
      `${name} will not be formatted; what lies past its new end is out of reach, not erased`,
  ].filter((note) => typeof note === 'string');
}

function roughly(seconds: number): string {
  if (seconds < 90) return 'a minute or so';
  if (seconds < 5400) return `roughly ${Math.round(seconds / 60)} minutes`;
  return `roughly ${Math.round(seconds / 3600)} hours`;
}

function interruption(session: Session, { name }: Device): LateSignal {
  const hint = `Leave the drive switched on. Rejoin it with \`scsi format ${name} --status\`.`;
  return lateSignal(
    session,
    new ScsiError('EINTR', 'interrupted; the format is still running', { hint }),
  );
}

function announceBlocking({ signal }: Session, { name }: Device): void {
  notice(`${name} refused to format in the background, so this waits with no progress to show`);
  signal.addEventListener('abort', () =>
    notice('the format is still running and cannot be stopped; interrupt again to leave it'),
  );
}

function report(
  device: string,
  { state, progress, capacity }: FormatStatus,
  resized: boolean,
  plan: FormatPlan | undefined,
): Report {
  const { blocks, blockSize, bytes, protectionType } = capacity ?? {};
  const removed = capacity && plan?.removesProtection;
  const protection = protectionType
    ? `, with type ${protectionType} protection`
    : removed
      ? `; its type ${removed} protection was removed`
      : '';
  const outcome = {
    running: `the format is running${partDone(progress)}`,
    completed: resized ? 'the capacity is set' : 'the format is complete',
    idle: 'no format is running',
  }[state];
  const rest = capacity
    ? capacityText(capacity)
    : `follow it with \`scsi format ${device} --status\``;
  return done(`${device}: ${outcome}; ${rest}${protection}`, {
    device,
    state,
    progress,
    blocks,
    blockSize,
    bytes,
    protectionType,
    removedProtectionType: removed,
    estimatedSeconds: capacity ? undefined : plan?.estimatedSeconds,
  });
}
