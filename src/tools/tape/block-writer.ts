// Writes blocks and filemarks, and knows how many of them have reached the medium.
import type { Device } from '../../driver/device.js';
import { readPosition, writeFilemarks, writeTape } from '../../protocol/commands/tape.js';
import type { Command } from '../../protocol/define.js';
import { hasSense, ScsiError } from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { stopped } from '../copy/extent.js';
import { ifSupported } from '../shared/tolerate.js';
import { type BlockRules, oneBlock, residue, sendOnce } from './blocks.js';

export function refuseProtected({ name }: Device, rules: BlockRules): void {
  if (!rules.writeProtected) return;
  throw new ScsiError('EROFS', `the tape in ${name} is write-protected`, {
    hint: 'Slide the tab on the cartridge, or load another.',
  });
}

export class BlockWriter {
  /** What the drive has accepted, which may still be in its buffer. */
  bytes = 0;
  blocks = 0;
  filemarks = 0;
  earlyWarning = false;
  readonly #device: Device;
  readonly #rules: BlockRules;
  #start: number | undefined;
  /** Of `bytes`, those before the last filemark. */
  #flushed = 0;
  #fileIsOpen = false;
  /** The drive has failed, so the tape may be anywhere and nothing more may be written. */
  #lost = false;

  constructor(device: Device, rules: BlockRules) {
    this.#device = device;
    this.#rules = rules;
  }

  /**
   * Runs a job that writes. If it fails, its error says how many bytes are safe. `bytesIn` gives the
   * bytes in the job's first so many blocks and filemarks.
   */
  async run(job: () => Promise<void>, bytesIn: (records: number) => number): Promise<void> {
    this.#start = (await this.#position())?.next;
    try {
      await job();
    } catch (error) {
      throw await this.#account(error, bytesIn);
    }
  }

  async block(data: Uint8Array): Promise<void> {
    // What is left after the early warning is for the drive's buffer and the filemark.
    if (this.earlyWarning) throw this.#full();
    await this.#send(writeTape(oneBlock(this.#rules, data.length), data));
    this.bytes += data.length;
    this.blocks++;
    this.#fileIsOpen = true;
  }

  /** Also waits until all is on the medium. A count of 0 does only that. */
  async filemark(count: 0 | 1 = 1): Promise<void> {
    await this.#send(writeFilemarks({ count })).catch((error: unknown) => {
      this.#lost = true;
      throw error;
    });
    this.filemarks += count;
    this.#flushed = this.bytes;
    this.#fileIsOpen = false;
  }

  async #send(command: Command<unknown>): Promise<void> {
    const { sense } = await sendOnce(this.#device, command).catch((error: unknown) => {
      const overflow = hasSense(error, SenseKey.volumeOverflow);
      this.#lost = true;
      throw overflow ? this.#full(error) : error;
    });
    if (sense?.endOfMedium) {
      this.earlyWarning = true;
      if (residue(sense)) throw this.#full();
    } else if (sense?.key === SenseKey.noSense && (sense.incorrectLength || sense.filemark)) {
      this.#lost = true;
      throw new ScsiError('EIO', `${this.#device.name} did not write all of a block`);
    }
  }

  #full(cause?: unknown): ScsiError {
    const where = cause ? 'its very end' : 'the early warning of its end';
    return new ScsiError('ENOSPC', `the tape in ${this.#device.name} is full, at ${where}`, {
      cause,
      hint: 'Write the rest, or all of it, to another tape.',
    });
  }

  async #account(error: unknown, bytesIn: (records: number) => number): Promise<unknown> {
    let failure = error;
    if (!this.#lost && this.#fileIsOpen) {
      await this.filemark().catch((worse: unknown) => {
        failure = worse;
      });
    }
    const safeBytes = this.#lost ? await this.#safeBytes(bytesIn) : this.#flushed;
    const told = stopped(failure, this.#verdict(safeBytes));
    if (told instanceof ScsiError) told.safeBytes = safeBytes;
    return told;
  }

  #verdict(safeBytes: number): string {
    if (this.#lost)
      return `${safeBytes} bytes are known to be safe on the tape, of ${this.bytes} that the drive took, and no filemark ends them`;
    if (this.blocks + this.filemarks === 0) return 'nothing was written';
    return `the first ${safeBytes} bytes are safe on the tape, and a filemark ends them`;
  }

  async #safeBytes(bytesIn: (records: number) => number): Promise<number> {
    const now = (await this.#position().catch(() => undefined))?.unwritten;
    if (now === undefined || this.#start === undefined) return this.#flushed;
    const records = Math.min(Math.max(0, now - this.#start), this.blocks + this.filemarks);
    return Math.max(this.#flushed, Math.min(this.bytes, bytesIn(records)));
  }

  /**
   * The number of the next record, and of the first not yet on tape. Undefined if the drive cannot
   * tell.
   */
  async #position(): Promise<{ next: number; unwritten: number } | undefined> {
    const position = await ifSupported(this.#device.send(readPosition(), { once: true }));
    if (!position || position.blockUnknown || position.overflow) return undefined;
    const { block, lastBlock = 0, bufferedBlocks = 0 } = position;
    if (block === undefined) return undefined;
    // If the drive reports 0 as its last block, no record counts as written.
    return { next: block, unwritten: Math.min(lastBlock, block - bufferedBlocks) };
  }
}
