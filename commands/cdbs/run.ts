import { confirmDestruction } from '../../src/cli/confirm.js';
import { device, yes } from '../../src/cli/options.js';
import { type ProgressLine, withProgress } from '../../src/cli/progress.js';
import type { Session } from '../../src/cli/session.js';
import { namesStdout, writeOut } from '../../src/cli/stdout.js';
import { printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { DeviceType } from '../../src/protocol/device-type.js';
import { errorCode, ScsiError, UsageError } from '../../src/protocol/errors.js';
import { describeDevices } from '../../src/tools/tool-file/devices.js';
import { loadToolFile, runToolFile, type ToolFile } from '../../src/tools/tool-file/index.js';
import { openInput } from '../../src/tools/tool-file/input.js';
import { isPayload } from '../../src/tools/tool-file/parameters.js';
import { fillSteps, planToolFile, type ToolArguments } from '../../src/tools/tool-file/plan.js';
import type { ToolOptions } from '../../src/tools/tool-file/run.js';
import { checkFlags, dryRunReport, parameterOptions, resultReport } from './tool-file.js';
import { readPayloads } from './tool-payloads.js';

/** Not all of /dev, since a file may be /dev/stdin. */
const DEVICE_NAME = /^(emu:|replay:|iscsi:\/\/|\/dev\/(s[dgr]|n?st\d|disk\/))/;

const command = 'run <file> [device]';
const positionals = {
  file: {
    type: 'string',
    value: 'FILE',
    demandOption: true,
    describe: 'A tool file, in YAML or JSON',
  },
  device,
} as const;
const options = {
  'dry-run': { type: 'boolean', describe: 'Show the steps, and do not send them' },
  yes,
} as const;

export default defineVerb({
  command,
  describe: 'Run the CDBs of a tool file',
  positionals,
  options,
  trial: 'tool.yaml DEVICE',
  examples: [
    ['scsi run hitachi-play.yaml --help', "List the file's own options"],
    ['scsi run hitachi-play.yaml emu:legacy-cdrom --first 2 --last 3', 'Run it'],
    ['scsi run superdrive-wake.yaml --dry-run', 'What would it send?'],
  ],
  async run() {
    throw new UsageError('no tool file was named', { hint: 'See `scsi run --help`.' });
  },
  async forFile(path, words) {
    if (DEVICE_NAME.test(path)) {
      throw new UsageError('the tool file must come before the device', {
        hint: 'Type `scsi run FILE DEVICE`.',
      });
    }
    const file = await loadToolFile(path);
    checkFlags(file, words);
    return defineVerb({
      command,
      describe: [
        file.description ? `${file.name}: ${file.description.replace(/\s+/g, ' ')}` : file.name,
        `Devices: ${describeDevices(file.devices)}`,
        `Effect: ${file.effect}`,
      ]
        .map(printable)
        .join('\n'),
      positionals,
      options: { ...parameterOptions(file), ...options },
      examples: [],
      async run(args, session) {
        const given: Record<string, unknown> = args;
        const files = file.version > 1 ? await fileOptions(file, given, session) : {};
        const values = {
          ...Object.fromEntries(file.parameters.map(({ name }) => [name, given[name]])),
          ...(await readPayloads(file.parameters.filter(isPayload), given)),
        } as ToolArguments;
        const steps = fillSteps(file, values);
        // Without a device, a file can be tried before its hardware is at hand.
        if (args['dry-run'] && args.device === undefined) return dryRunReport(file, steps);

        const unit = await openFor(file, args.device, session);
        const plans = planToolFile(unit, file, values).map(({ plan }) => plan);
        if (args['dry-run']) return dryRunReport(file, steps, { device: unit.name, plans });
        if (file.effect === 'destructive') await confirmDestruction(unit, file.name, args);
        const signal = file.version > 1 ? session.signal : undefined;
        const result = await withProgress((line) =>
          runToolFile(unit, file, values, { ...files, signal, onProgress: showOn(line) }),
        );
        const report = resultReport(file, unit.name, result);
        return files.output === writeOut ? { ...report, text: () => '' } : report;
      },
    });
  },
});

/** Checks -i and -o before anything is asked or opened. A dry run needs neither. */
async function fileOptions(
  file: ToolFile,
  args: Record<string, unknown>,
  { json }: Session,
): Promise<ToolOptions> {
  const { input, output, force } = args as { input?: string; output?: string; force?: boolean };
  const dry = args['dry-run'];
  if (!dry || input !== undefined) await (await openInput(file, input))?.close();
  if (!dry && output === undefined && file.steps.some(({ save }) => save)) {
    throw new UsageError(`${file.name} needs an output file`, { hint: 'Name one with -o.' });
  }
  if (!namesStdout(output)) return { input, output, force };
  if (json || process.stdout.isTTY) {
    throw new UsageError(`the data cannot go to stdout ${json ? 'with --json' : 'at a terminal'}`, {
      hint: 'Name a file with -o.',
    });
  }
  return { input, output: file.effect === 'query' ? writeOut : writeOrFail };
}

/** A closed pipe ends most verbs quietly. Here it leaves the unit midway through the steps. */
async function writeOrFail(data: Uint8Array): Promise<void> {
  try {
    await writeOut(data);
  } catch (cause) {
    if (errorCode(cause) !== 'EPIPE') throw cause;
    throw new ScsiError('EPIPE', 'standard output was closed, so the run did not finish', {
      cause,
    });
  }
}

function showOn(line: ProgressLine): ToolOptions['onProgress'] {
  return ({ step, loop, done, total }) => {
    const percent = `${Math.floor((100 * done) / total)}%`;
    if (loop === 'repeat') line.show(`${step}: ${done} of ${total} (${percent})`, percent);
    else line.show(`${step}: waited ${Math.floor(done / 1000)} of at most ${total / 1000} s`);
  };
}

function openFor(file: ToolFile, name: string | undefined, session: Session): Promise<Device> {
  if (file.effect === 'destructive' && name === undefined) {
    throw new UsageError(`${file.name} is destructive, so it takes no default device`, {
      hint: 'Name the device after the file.',
    });
  }
  const forCds = file.devices.every(({ type }) => type === DeviceType.cdrom);
  return forCds ? session.openCd(name) : session.open(name);
}
