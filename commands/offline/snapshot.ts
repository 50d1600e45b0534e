import { ExitStatus } from '../../src/cli/exit-status.js';
import { device, force, output } from '../../src/cli/options.js';
import { done, notice } from '../../src/cli/output.js';
import { deviceName } from '../../src/cli/session.js';
import { namesStdout, writeOut } from '../../src/cli/stdout.js';
import { defineVerb } from '../../src/cli/verb.js';
import { UsageError } from '../../src/protocol/errors.js';
import { counted } from '../../src/tools/shared/counted.js';
import { snapshot } from '../../src/tools/snapshot/index.js';

export default defineVerb({
  command: 'snapshot [device]',
  describe: 'Record all that the query verbs ask, to replay elsewhere',
  positionals: { device },
  options: {
    output: {
      ...output,
      demandOption: true,
      describe: 'The file to write, or - for standard output',
    },
    redact: { type: 'boolean', describe: 'Replace serial numbers, WWNs, barcodes and host names' },
    force,
  },
  trial: 'DEVICE -o out.scsi --force',
  examples: [
    ['scsi snapshot emu:disk -o disk.scsi', 'Then try `scsi logs replay:disk.scsi`'],
    ['scsi snapshot /dev/sg0 -o report.scsi --redact', 'For a public bug report'],
  ],
  async run({ output, redact, force, ...args }, session) {
    if (session.record !== undefined)
      throw new UsageError('a snapshot is a recording already: give -o without --record');
    const piped = namesStdout(output);
    if (piped && session.json) throw new UsageError('--json and -o - both need standard output');
    const name = deviceName(args.device);
    const trace = session.tracer.listenerFor(name);
    const options = { redact, force, trace, signal: session.signal };
    const result = await snapshot(name, piped ? writeOut : output, options);
    if (!result.complete) notice(`${name} stopped answering, so some queries are missing`);
    else if (result.unanswered > 0)
      notice(
        result.unanswered === 1
          ? '1 command was lost or not allowed, and replays as a failure'
          : `${result.unanswered} commands were lost or not allowed, and replay as failures`,
      );
    const summary = `Recorded ${counted(result.commands, 'command')}. Use it as the device replay:${output}`;
    return {
      ...done(piped ? '' : summary, { device: name, output, redacted: !!redact, ...result }),
      exitStatus: result.complete ? 0 : ExitStatus.transportError,
    };
  },
});
