// Reads blocks of any length, whole or not at all.
import type { Device } from '../../driver/device.js';
import { readTape, space } from '../../protocol/commands/tape.js';
import {
  CheckConditionError,
  hasSense,
  MalformedError,
  ScsiError,
  TransportError,
} from '../../protocol/errors.js';
import { SenseKey } from '../../protocol/sense.js';
import { type BlockRules, oneBlock, residue, sendOnce } from './blocks.js';

/** A block's `data` is valid until the next read. */
export type TapeRecord =
  | { kind: 'block'; data: Uint8Array }
  | { kind: 'filemark' }
  | { kind: 'end'; error: CheckConditionError };

/** A block of which only a part arrived. The tape has passed it. */
type Passed = { kind: 'passed'; size: number };

export const oneBlockBack = (): ReturnType<typeof space> => space({ code: 0, count: 0xffffff });

export class BlockReader {
  readonly #device: Device;
  readonly #rules: BlockRules;
  readonly #buffer: Uint8Array;
  /** The size of the file's blocks so far. Reading exactly that avoids a CHECK CONDITION for each. */
  #size: number | 'mixed' | undefined;

  constructor(device: Device, rules: BlockRules) {
    this.#device = device;
    this.#rules = rules;
    this.#buffer = new Uint8Array(rules.largest);
  }

  async next(): Promise<TapeRecord> {
    const asked = typeof this.#size === 'number' ? this.#size : this.#rules.largest;
    const first = await this.read(asked);
    const record = first.kind === 'passed' ? await this.#fetchWhole(first.size) : first;
    if (record.kind !== 'block') this.#size = undefined;
    else if (this.#size === undefined) this.#size = record.data.length;
    else if (this.#size !== record.data.length) this.#size = 'mixed';
    return record;
  }

  /** One READ, and no more. */
  async read(asked: number): Promise<TapeRecord | Passed> {
    const { name } = this.#device;
    try {
      const command = readTape(oneBlock(this.#rules, asked));
      const { sense, count = 0 } = await sendOnce(this.#device, command, this.#buffer);
      if (sense?.filemark) return { kind: 'filemark' };
      const odd = sense?.incorrectLength;
      const lacking = odd || sense?.endOfMedium ? residue(sense) : 0;
      if (odd && (!lacking || lacking >= asked || this.#rules.fixed))
        throw new MalformedError(`${name} met a block of another length, and did not say which`);
      const size = asked - (lacking ?? 0) * (this.#rules.fixed ? asked : 1);
      if (sense?.endOfMedium && (size <= 0 || count === 0))
        throw new CheckConditionError(`${name} has reached the end of the tape`, sense);
      if (size <= count) return { kind: 'block', data: this.#buffer.subarray(0, size) };
      // Even a block shorter than the request may be cut: tgt sends only the residual's worth of
      // bytes.
      if (odd) return { kind: 'passed', size };
      throw new TransportError(`only ${count} bytes of a block of ${size} arrived from ${name}`);
    } catch (error) {
      const blank = error instanceof CheckConditionError && hasSense(error, SenseKey.blankCheck);
      if (blank && !error.sense?.deferred) return { kind: 'end', error };
      throw error;
    }
  }

  /** The drive has reported no error, so the block is known to lie just behind the head. */
  async #fetchWhole(size: number): Promise<TapeRecord> {
    const { name } = this.#device;
    const { largest } = this.#rules;
    if (size > largest) {
      throw new ScsiError(
        'ENOMEM',
        `a block of ${size} bytes is longer than the ${largest} that ${name} moves in one command`,
        {
          hint: 'No part of it was copied. Read this tape through an adapter with a higher limit.',
        },
      );
    }
    await this.#device.send(oneBlockBack(), { once: true });
    const record = await this.read(size);
    if (record.kind === 'block' && record.data.length === size) return record;
    throw new MalformedError(`${name} stepped back over a block of ${size} bytes, and lost it`);
  }
}
