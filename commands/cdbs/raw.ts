import { confirmDestruction } from '../../src/cli/confirm.js';
import { namedDevice, sizeOption, yes } from '../../src/cli/options.js';
import { notice } from '../../src/cli/output.js';
import { hexDump } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { parseCdb } from '../../src/protocol/cdb-text.js';
import { UsageError } from '../../src/protocol/errors.js';
import { senseCode } from '../../src/protocol/sense.js';
import { planRaw, sendRaw } from '../../src/tools/raw/index.js';
import {
  destination,
  planReport,
  readData,
  saving,
  timeoutOption,
  transferOptions,
} from './transfer.js';

const DEFAULT_TIMEOUT_SECONDS = 20;
const { input, output, binary, 'dry-run': dryRun } = transferOptions;

export default defineVerb({
  command: 'raw <device> <cdb..>',
  describe: 'Send any CDB, exactly once',
  positionals: {
    device: namedDevice,
    cdb: { type: 'string', array: true, demandOption: true, describe: 'The bytes, always in hex' },
  },
  options: {
    request: {
      ...sizeOption('request', 'Bytes to receive; else what a known CDB asks for'),
      alias: 'r',
    },
    send: { ...sizeOption('send', 'Bytes to send; else all of --input'), alias: 's' },
    input,
    output,
    binary,
    timeout: { ...timeoutOption(`Seconds to wait; else ${DEFAULT_TIMEOUT_SECONDS}`), alias: 't' },
    disconnect: {
      type: 'boolean',
      default: true,
      describe: 'Let the target disconnect; --no-disconnect does not',
    },
    'dry-run': dryRun,
    yes,
  },
  trial: 'DEVICE 12 0 0 0 24 0',
  examples: [
    ['scsi raw emu:disk 12 00 00 00 24 00', 'INQUIRY'],
    [
      'scsi raw emu:legacy-cdrom -r 11 e5 0 0 0 0 0 0 0 0 0 0 0',
      "A vendor's command that returns 11 bytes",
    ],
    ['scsi raw emu:disk --dry-run 04 00 00 00 00 00', 'What would this do?'],
  ],
  async run(args, session) {
    const cdb = parseCdb(args.cdb.join(' '));
    const sends = args.send !== undefined || args.input !== undefined;
    if (sends && (args.request !== undefined || args.output !== undefined)) {
      throw new UsageError('a command moves data one way: give -r and -o, or -s and -i');
    }
    const { binary, file } = destination(args, session);

    const device = await session.open(args.device);
    const send = sends ? await readData(device, args.input ?? '-', args.send) : undefined;
    const plan = planRaw(device, { cdb, receive: args.request, send });
    if (args['dry-run']) return planReport(plan);
    if (plan.effect === 'destructive') await confirmDestruction(device, plan.name, args.yes);

    const options = {
      timeoutMs: (args.timeout ?? DEFAULT_TIMEOUT_SECONDS) * 1000,
      disconnect: args.disconnect,
    };
    const { count, received, sense } = await saving(file, () => sendRaw(device, plan, options));
    if (sense) notice(`${sense.description} (${senseCode(sense)})`);
    const shown = file === undefined && received.length > 0;
    return {
      json: {
        command: plan.name,
        cdb,
        direction: plan.direction,
        count,
        data: shown ? received : undefined,
        sense,
      },
      text() {
        if (binary && file === undefined) return received;
        return shown ? hexDump(received) : `GOOD, ${count} bytes ${send ? 'sent' : 'received'}.`;
      },
    };
  },
});
