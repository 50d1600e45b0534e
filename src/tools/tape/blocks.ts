// What reading and writing both need to know of a drive.
import type { Device } from '../../driver/device.js';
import type { SendOptions } from '../../driver/requests.js';
import { modeSense6, testUnitReady } from '../../protocol/commands/primary.js';
import { readBlockLimits } from '../../protocol/commands/tape.js';
import type { Command } from '../../protocol/define.js';
import { CheckConditionError } from '../../protocol/errors.js';
import { type Sense, SenseKey } from '../../protocol/sense.js';
import { ifSupported } from '../shared/tolerate.js';
import { requireTape } from './drive.js';

export interface BlockRules {
  readonly smallest: number;
  /** The lesser of the drive's limit and the adapter's. */
  readonly largest: number;
  /** What `setblk` has set, if it is not 0. */
  readonly setSize: number | undefined;
  /** A drive such as a QIC, which has one size of block and counts them in its commands. */
  readonly fixed: boolean;
  readonly writeProtected: boolean;
}

/** What came with a command that the drive carried out. */
export interface Answer {
  sense?: Sense;
  /** Bytes that arrived. */
  count?: number;
}

const LONGEST_BLOCK = 0xffffff;
const QIC_BLOCK = 512;

/** Also refuses what is no tape drive, or has no tape. */
export async function blockRules(device: Device): Promise<BlockRules> {
  requireTape(device);
  await device.send(testUnitReady());
  const limits = await ifSupported(device.send(readBlockLimits()));
  const modes = await ifSupported(device.send(modeSense6({ page: 0 })));
  return {
    smallest: limits?.minBlockSize || 1,
    largest: Math.min(limits?.maxBlockSize || LONGEST_BLOCK, device.maxTransfer),
    setSize: modes?.blockDescriptors[0]?.blockSize || undefined,
    fixed: limits?.minBlockSize === QIC_BLOCK && limits.maxBlockSize === QIC_BLOCK,
    writeProtected: modes?.writeProtected ?? false,
  };
}

/** The fields of a READ or a WRITE of one block. */
export function oneBlock({ fixed }: BlockRules, size: number): { fixed: boolean; length: number } {
  return { fixed, length: fixed ? 1 : size };
}

/**
 * Sends a command exactly once. A filemark, an odd length or the early warning comes as a CHECK
 * CONDITION, but is an answer and no failure.
 */
export async function sendOnce(
  device: Device,
  command: Command<unknown>,
  into?: SendOptions['into'],
): Promise<Answer> {
  let answer: Answer = {};
  const onSense = (sense: Sense, count: number): void => {
    answer = { sense, count };
  };
  try {
    const reply = await device.send(command, { once: true, into, onSense });
    return reply instanceof Uint8Array ? { ...answer, count: reply.length } : answer;
  } catch (error) {
    const sense = error instanceof CheckConditionError ? error.sense : null;
    const marked = sense?.filemark || sense?.incorrectLength || sense?.endOfMedium;
    if (marked && sense?.key === SenseKey.noSense && !sense.deferred) return answer;
    throw error;
  }
}

/** How much less was moved than asked for. Negative for a block that is longer. */
export function residue(sense: Sense | undefined): number | undefined {
  const information = sense?.information;
  return information === undefined ? undefined : Number(BigInt.asIntN(32, information));
}
