import { confirmDestruction } from '../../src/cli/confirm.js';
import { readInput } from '../../src/cli/files.js';
import { force, input, namedDevice, sizeOption, yes } from '../../src/cli/options.js';
import { notice, type Report } from '../../src/cli/output.js';
import { withProgress } from '../../src/cli/progress.js';
import { eachOptions, isSeveral } from '../../src/cli/several.js';
import { reportOfEach, runOptions } from '../../src/cli/several-run.js';
import { byteSize, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { ScsiError, UsageError } from '../../src/protocol/errors.js';
import { hexBytes } from '../../src/protocol/hex.js';
import { checkImage, MAX_FIRMWARE_BYTES } from '../../src/tools/firmware/image.js';
import {
  activateFirmware,
  type FirmwareOptions,
  type FirmwareUpdate,
  updateFirmware,
} from '../../src/tools/firmware/index.js';

export default defineVerb({
  command: 'firmware <device..>',
  describe: 'Send new firmware, to one drive at a time',
  positionals: { device: { ...namedDevice, array: true } },
  options: {
    input: { ...input, describe: "The maker's firmware file, unpacked" },
    defer: { type: 'boolean', describe: 'Save it, and keep the old one running' },
    activate: { type: 'boolean', describe: 'Send no file; start firmware that was deferred' },
    'piece-size': sizeOption('piece-size', 'Bytes in each command; else as the drive says'),
    force: { ...force, describe: 'Go ahead with a drive behind USB' },
    'dry-run': { type: 'boolean', describe: 'Show the drives and the CDBs, and change nothing' },
    yes,
    ...eachOptions,
  },
  trial: 'DEVICE --activate --dry-run',
  examples: [
    ['scsi firmware emu:disk -i new.lod', 'Ask, send, and show both revisions'],
    ['scsi firmware emu:disk -i new.lod --defer', 'Save it for later'],
    ['scsi firmware emu:disk --activate', 'Start what was saved'],
  ],
  async run(args, session) {
    const { device: names = [], defer, activate, 'piece-size': pieceSize } = args;
    const dryRun = args['dry-run'];
    const several = isSeveral(args);
    if (activate && (args.input ?? defer ?? pieceSize) !== undefined)
      throw new UsageError(
        '--activate sends no file: it takes no --input, --defer or --piece-size',
      );
    if (!activate && args.input === undefined)
      throw new UsageError('give the firmware file with --input, or give --activate');
    const image =
      args.input === undefined ? undefined : await readInput(args.input, MAX_FIRMWARE_BYTES + 1);
    if (image) checkImage(image, args.input);

    const stop = new AbortController();
    const results = await withProgress((line) => {
      const options: FirmwareOptions = {
        ...runOptions(names, args, session),
        ...{ defer, pieceSize, dryRun, force: args.force, signal: stop.signal },
        onOtherLuns: (name, others) =>
          notice(`${name} shares its firmware with ${others.join(', ')}`),
        onProgress: (name, sent, bytes) =>
          bytes > 0 && line.bar(printable(name), sent, bytes, byteSize),
        async confirm(units) {
          for (const { device, serial } of units) {
            const { vendor, product, revision } = device.inquiry;
            const facts = [vendor, product, revision].filter(Boolean).join(' ');
            notice(`${device.name} is ${facts}${serial ? `, serial number ${serial}` : ''}`);
          }
          const devices = units.map(({ device }) => device);
          await confirmDestruction(devices, 'changing the firmware', args.yes || dryRun);
          // Not before, so that Ctrl-C at the question simply ends the process.
          session.signal.addEventListener('abort', () =>
            stop.abort(new ScsiError('EINTR', 'interrupted')),
          );
        },
      };
      return image ? updateFirmware(names, image, options) : activateFirmware(names, options);
    });
    const reports = results.map((each) =>
      each.ok ? { ...each, value: report(each.device, each.value) } : each,
    );
    const [only] = reports;
    if (several || !only) return reportOfEach(reports, args);
    if (!only.ok) throw only.error;
    return only.value;
  },
});

function report(device: string, { cdbs, ...update }: FirmwareUpdate): Report {
  const { state, revisionBefore: before, revisionAfter: after, bytes } = update;
  const planned = state === 'planned';
  const outcome = {
    updated: `the revision was ${before}, and is now ${after}`,
    deferred: `the firmware is saved, and ${before} still runs; start it with \`scsi firmware ${device} --activate\``,
    unchanged: `the revision is still ${before}: the drive had this firmware, ignored it, or needs a power cycle`,
    planned: `the revision is ${before}; this would ${bytes > 0 ? `send ${bytes} bytes` : 'activate deferred firmware'} with WRITE BUFFER:`,
  }[state];
  return {
    json: { device, ...update, pieces: bytes > 0 ? cdbs.length : 0, ...(planned && { cdbs }) },
    text: () =>
      [
        printable(`${device}: ${outcome}`),
        ...(planned ? cdbs.map((cdb) => hexBytes(cdb)) : []),
      ].join('\n'),
    exitStatus: state === 'unchanged' ? 36 : 0,
  };
}
