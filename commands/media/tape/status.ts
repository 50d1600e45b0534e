import { ExitStatus } from '../../../src/cli/exit-status.js';
import type { Report } from '../../../src/cli/output.js';
import { onUnits, severalOptions } from '../../../src/cli/several.js';
import { byteSize, properties } from '../../../src/cli/text.js';
import { defineVerb } from '../../../src/cli/verb.js';
import type { Device } from '../../../src/driver/device.js';
import { hexNumber } from '../../../src/protocol/hex.js';
import { describePosition } from '../../../src/tools/tape/position.js';
import { type TapeStatus, tapeStatus } from '../../../src/tools/tape/status.js';
import { tapeDevice, tapeName } from './shared.js';

const UNKNOWN = 'not reported';
const kinds: Readonly<Record<number, string>> = { 1: 'cleaning', 128: 'WORM' };

export default defineVerb({
  command: 'status [device..]',
  describe: 'Show the tape, its position and any alert',
  positionals: { device: { ...tapeDevice, array: true } },
  options: severalOptions,
  examples: [['scsi tape status emu:tape', 'After `scsi emu attach tape --type tape`']],
  run(args, session) {
    const device = args.all || args.device?.length ? args.device : [tapeName(undefined)];
    return onUnits({ ...args, device }, session, report, { types: ['tape'] });
  },
});

async function report(drive: Device): Promise<Report> {
  const status = await tapeStatus(drive);
  // Reading cleared the flags, so a later `health` would not see them.
  const alarming = status.alerts?.some(({ severity }) => severity !== 'information');
  return {
    json: { device: drive.name, ...status },
    text: () => statusText(drive, status),
    exitStatus: alarming ? ExitStatus.answeredNo : 0,
  };
}

const size = (bytes: bigint | undefined): string | undefined =>
  bytes === undefined ? undefined : byteSize(bytes);
const joined = (parts: readonly unknown[], glue = ', '): string | undefined =>
  parts.filter(Boolean).join(glue) || undefined;

function statusText({ name, inquiry }: Device, status: TapeStatus): string {
  const { ready, densityCode, blockSize, compression, alerts, cartridgeMemory: memory } = status;
  const tape = joined([
    status.tapeGeneration,
    kinds[memory?.mediumType ?? 0],
    densityCode && `density ${hexNumber(densityCode)}`,
  ]);
  const left = size(status.remainingBytes);
  const listed = alerts?.map(({ severity, text }) => `${text} (${severity})`);
  return properties({
    Drive: `${name} (${joined([inquiry.vendor, inquiry.product], ' ')})`,
    Tape: ready ? (tape ?? 'loaded') : status.reason,
    Position: ready ? describePosition(status) : undefined,
    'Write-protected': status.writeProtected,
    'Space left': left && joined([left, size(status.capacityBytes)], ' of '),
    'Block size': blockSize === 0 ? 'variable' : blockSize,
    Compression: compression === undefined ? UNKNOWN : compression ? 'on' : 'off',
    Encryption: joined([
      status.encryption ?? UNKNOWN,
      status.holdsEncryptedBlocks && 'the tape has encrypted blocks',
    ]),
    Barcode: memory?.barcode,
    Maker: joined([memory?.manufacturer, memory?.serial && `serial ${memory.serial}`]),
    Loads: memory?.loads,
    'Written in its life': size(memory?.lifetimeBytesWritten),
    Alerts: listed ? (joined(listed, '; ') ?? 'none') : UNKNOWN,
    'Not read': joined(status.warnings, '; '),
  });
}
