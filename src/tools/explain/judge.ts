// What one event means.
import { describeCdb } from '../../protocol/describe.js';
import { DeviceType } from '../../protocol/device-type.js';
import { reachOf } from '../../protocol/extent.js';
import { hexNumber } from '../../protocol/hex.js';
import { bySeriousness, senseFinding } from './causes.js';
import type { Finding, LogEvent } from './event.js';
import { type PartialSense, senseOf } from './sense-words.js';

/** A `count` of 1 is the block itself. Otherwise the command covered these, or began at `lba`. */
export interface LoggedBlocks {
  lba: number;
  count?: number;
}

export interface Judgement extends Finding {
  sense?: PartialSense;
  command?: string;
  blocks?: LoggedBlocks;
}

/** Opcodes that stand for several commands, told apart by a service action. */
const SHARED_OPCODES = [0x48, 0x5e, 0x5f, 0x7f, 0x83, 0x84, 0x94, 0x95, 0x9e, 0x9f, 0xa3, 0xa4];
const MOVES_USER_DATA = /^(?:READ|WRITE) ?(?:\(?\d|DMA|FPDMA|MULTIPLE|SECTORS)|^FLUSH/;

export function commandOf({
  command,
  cdb,
  opcode,
  deviceType = DeviceType.disk,
}: LogEvent): string | undefined {
  const code = cdb?.[0] ?? opcode;
  if (code === undefined) return command;
  if (!cdb && SHARED_OPCODES.includes(code)) return `Opcode ${hexNumber(code)}`;
  const padded = Uint8Array.from({ length: 32 }, (_, index) => (cdb ?? [code])[index] ?? 0);
  return describeCdb(padded.subarray(0, Math.max(cdb?.length ?? 16, 6)), { deviceType }).name;
}

/** Undefined if nothing failed, as for a command that was only traced. */
export function judge(event: LogEvent): Judgement | undefined {
  const sense = senseOf(event);
  const ofSense = sense && senseFinding(sense);
  // Prefer the sense to a finding that says only that the command failed.
  const logged =
    ofSense && ofSense.cause !== 'notice' && event.finding?.cause === 'notice'
      ? undefined
      : event.finding;
  const [finding] = [ofSense, logged].filter((each) => each !== undefined).sort(bySeriousness);
  if (!finding) return undefined;
  const command = commandOf(event);
  const refusedData = finding.cause === 'request' && MOVES_USER_DATA.test(command ?? '');
  const failedToWrite = finding.cause === 'not-ready' && /^WRITE/.test(command ?? '');
  return {
    ...finding,
    harmless: finding.harmless === true && !refusedData && !failedToWrite,
    sense,
    command,
    blocks: blocksOf(event, finding, sense),
  };
}

function blocksOf(
  event: LogEvent,
  { cause }: Finding,
  sense?: PartialSense,
): LoggedBlocks | undefined {
  if (event.deviceType === DeviceType.tape) return undefined;
  const reported = cause === 'medium' ? sense?.information : undefined;
  const lba = event.lba ?? (reported === undefined ? undefined : Number(reported));
  if (lba !== undefined && Number.isSafeInteger(lba)) return { lba, count: 1 };
  // A deferred error is about an earlier command.
  if (sense?.deferred) return undefined;
  const reach = event.cdb && reachOf(Uint8Array.from(event.cdb));
  if (reach && Number.isSafeInteger(reach.lba) && Number.isFinite(reach.blocks))
    return { lba: reach.lba, count: reach.blocks };
  return event.start === undefined ? undefined : { lba: event.start };
}
