import { confirmDestruction } from '../../src/cli/confirm.js';
import { readInput } from '../../src/cli/files.js';
import {
  input,
  namedDevice,
  output,
  secondsOption,
  sizeOption,
  yes,
} from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import { namesStdout } from '../../src/cli/stdout.js';
import { hexDump, properties, words } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { MAX_TICKS, TICKS_PER_SECOND } from '../../src/driver/ioctl.js';
import { writeInPlace } from '../../src/files/output-file.js';
import { parseCdb } from '../../src/protocol/cdb-text.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes } from '../../src/protocol/hex.js';
import { senseCode } from '../../src/protocol/sense.js';
import { planRaw, type RawPlan, type RawResult, sendRaw } from '../../src/tools/raw/index.js';

const DEFAULT_TIMEOUT_SECONDS = 20;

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
    input: { ...input, describe: 'Take the data from this file, not standard input' },
    output: { ...output, describe: 'Write the reply to this file' },
    binary: {
      type: 'boolean',
      alias: 'b',
      describe: 'Write the reply to standard output as it is',
    },
    timeout: {
      ...secondsOption(
        'timeout',
        `Seconds to wait; else ${DEFAULT_TIMEOUT_SECONDS}`,
        MAX_TICKS / TICKS_PER_SECOND,
      ),
      alias: 't',
    },
    disconnect: {
      type: 'boolean',
      default: true,
      describe: 'Let the target disconnect; --no-disconnect does not',
    },
    'dry-run': { type: 'boolean', describe: 'Name the command and its fields, and do not send it' },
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
    const binary = args.binary || namesStdout(args.output);
    const file = namesStdout(args.output) ? undefined : args.output;
    if (sends && (args.request !== undefined || args.output !== undefined)) {
      throw new UsageError('a command moves data one way: give -r and -o, or -s and -i');
    }
    if (binary && session.json)
      throw new UsageError('binary data and --json cannot share standard output', {
        hint: 'Use -o FILE.',
      });

    const device = await session.open(args.device);
    const send = sends ? await readData(device, args.input ?? '-', args.send) : undefined;
    const plan = planRaw(device, { cdb, receive: args.request, send });
    if (args['dry-run']) return describe(plan);
    if (plan.effect === 'destructive') await confirmDestruction(device, plan.name, args.yes);

    const options = {
      timeoutMs: (args.timeout ?? DEFAULT_TIMEOUT_SECONDS) * 1000,
      disconnect: args.disconnect,
    };
    const transfer = (): Promise<RawResult> => sendRaw(device, plan, options);
    const { count, received, sense } = await (file === undefined
      ? transfer()
      : writeInPlace(file, { force: true }, async (write) => {
          const result = await transfer();
          await write(result.received);
          return result;
        }));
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

async function readData(
  device: Device,
  path: string,
  length: number | undefined,
): Promise<Uint8Array> {
  const source = path === '-' ? 'standard input' : path;
  const data = await readInput(
    path,
    Math.min(length ?? Number.POSITIVE_INFINITY, device.maxTransfer + 1),
  );
  if (data.length > device.maxTransfer) {
    throw new UsageError(
      `${source} has more than the ${device.maxTransfer} bytes that ${device.name} takes in one command`,
      {
        hint: 'Send part of it with -s.',
      },
    );
  }
  if (length !== undefined && data.length < length) {
    throw new UsageError(`-s asks for ${length} bytes, but ${source} has only ${data.length}`);
  }
  return data;
}

function describe({ name, cdb, effect, direction, length, fields }: RawPlan): Report {
  return {
    json: {
      command: name,
      cdb,
      effect: effect ?? 'unknown',
      direction,
      length,
      fields,
      sent: false,
    },
    text: () =>
      properties({
        Command: name,
        CDB: hexBytes(cdb),
        Effect: effect ?? 'unknown',
        Data: direction === 'none' ? 'none' : `${length} bytes ${direction}`,
        ...Object.fromEntries(
          Object.entries(fields).map(([field, value]) => [`  ${words(field)}`, value]),
        ),
        Sent: false,
      }),
  };
}
