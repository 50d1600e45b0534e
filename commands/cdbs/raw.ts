import { confirmDestruction } from '../../src/cli/confirm.js';
import { namedDevice, sizeOption, yes } from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import { hexDump } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import type { Device } from '../../src/driver/device.js';
import { checkCdbLength } from '../../src/protocol/cdb-text.js';
import { describeCdb } from '../../src/protocol/describe.js';
import { DeviceType } from '../../src/protocol/device-type.js';
import { UsageError } from '../../src/protocol/errors.js';
import { hexBytes } from '../../src/protocol/hex.js';
import { senseCode } from '../../src/protocol/sense.js';
import { classify } from '../../src/protocol/standards/index.js';
import { planRaw, previewRaw, sendRaw } from '../../src/tools/raw/index.js';
import { counted } from '../../src/tools/shared/counted.js';
import { givenCdb, refuseUnsupported, respell, sgRawOptions } from './sg-raw.js';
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
  command: 'raw <device> [cdb..]',
  describe: 'Send any CDB, exactly once',
  positionals: {
    device: namedDevice,
    cdb: { type: 'string', array: true, describe: 'The bytes, always in hex; else --cmdfile' },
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
    timeout: {
      ...timeoutOption(`Seconds to wait; else ${DEFAULT_TIMEOUT_SECONDS}`),
      alias: ['t', 'tmo'],
    },
    disconnect: {
      type: 'boolean',
      default: true,
      describe: 'Let the target disconnect; --no-disconnect does not',
    },
    'dry-run': dryRun,
    yes,
    ...sgRawOptions,
  },
  respell,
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
    refuseUnsupported(args);
    const cdb = await givenCdb(args);
    if (args.enumerate) return nameReport(cdb, args['dry-run']);
    const sends = args.send !== undefined || args.input !== undefined;
    if (sends && (args.request !== undefined || args.output !== undefined)) {
      throw new UsageError('a command moves data one way: give -r and -o, or -s and -i');
    }
    const { binary, file } = destination(args, session);

    const device = await session.open(args.device);
    const send = sends ? await dataToSend(device, args) : undefined;
    if (args['dry-run'] && !send)
      return planReport(previewRaw(device, { cdb, receive: args.request }, args.send));
    const plan = planRaw(device, { cdb, receive: args.request, send });
    if (args['dry-run']) return planReport(plan);
    if (plan.effect === 'destructive') await confirmDestruction(device, plan.name, args);

    if (args.verbose) notice(`${plan.name}: ${hexBytes(cdb)}`);
    const options = {
      timeoutMs: (args.timeout ?? DEFAULT_TIMEOUT_SECONDS) * 1000,
      disconnect: args.disconnect,
    };
    const { count, received, sense } = await saving(file, () => sendRaw(device, plan, options));
    if (sense && !args.nosense) notice(`${sense.description} (${senseCode(sense)})`);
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
        return shown
          ? hexDump(received)
          : `GOOD, ${counted(count, 'byte')} ${send ? 'sent' : 'received'}.`;
      },
    };
  },
});

/** As sg_raw does, this names the command as a disk would take it. */
function nameReport(cdb: Uint8Array, dryRun: boolean | undefined): Report {
  checkCdbLength(cdb, classify(cdb, DeviceType.disk));
  const { name } = describeCdb(cdb, { deviceType: DeviceType.disk });
  return { json: { command: name, cdb, sent: false, dryRun }, text: () => name };
}

/** Undefined if a dry run was given none. */
async function dataToSend(
  device: Device,
  args: { input?: string; send?: number; skip?: number; 'dry-run'?: boolean },
): Promise<Uint8Array | undefined> {
  const { input: path = '-', send: length, skip } = args;
  if (!args['dry-run'] || path !== '-') return readData(device, path, length, skip);
  if (process.stdin.isTTY) return undefined;
  const data = await readData(device, path, length, skip, true);
  return data.length > 0 ? data : undefined;
}
