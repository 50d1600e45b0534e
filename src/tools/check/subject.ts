import { isTransient } from '../../driver/channel.js';
import type { Device } from '../../driver/device.js';
import type { SendOptions } from '../../driver/requests.js';
import type { BusTap, Disturbance } from '../../emulator/bus/tap.js';
import { read10 } from '../../protocol/commands/block.js';
import { inquiry } from '../../protocol/commands/primary.js';
import type { Command } from '../../protocol/define.js';
import { blockTypes, isOfType } from '../../protocol/device-type.js';
import { TimeoutError } from '../../protocol/errors.js';
import type { BusEvent } from '../../protocol/trace.js';
import { unitError } from './refusal.js';

/** How often the boot ROM sends a command before it gives up. */
export const INQUIRY_TRIES = 4;
export const OTHER_TRIES = 7;

/** One command as it crossed the bus. */
export interface Capture {
  readonly events: readonly BusEvent[];
  readonly error: Error | undefined;
}

/** The unit under check, and the ways to put a question to it. */
export class CheckSubject {
  readonly device: Device;
  readonly #tap: BusTap | undefined;
  #seesBus: boolean | undefined;

  constructor(device: Device, tap: BusTap | undefined) {
    this.device = device;
    this.#tap = tap;
  }

  get hasBlocks(): boolean {
    return isOfType(this.device.inquiry.deviceType, blockTypes);
  }

  /** A command that makes the unit work, and so gives it a reason to disconnect. */
  get errand(): Command {
    return this.hasBlocks ? read10({ lba: 0, blocks: 1 }) : inquiry();
  }

  /** The bytes of the reply, undecoded, with the tries that the boot ROM would allow. */
  async ask(command: Command): Promise<{ reply: Uint8Array; tries: number }> {
    const { declaration } = command;
    const allowed = declaration === inquiry.declaration ? INQUIRY_TRIES : OTHER_TRIES;
    const raw = { ...command, declaration: { ...declaration, decode: undefined } };
    for (let tries = 1; ; tries++) {
      try {
        return { reply: (await this.device.send(raw)) as Uint8Array, tries };
      } catch (error) {
        // On a real adapter each timeout costs half a minute and a reset.
        if (tries === allowed || !isTransient(error) || error instanceof TimeoutError) throw error;
      }
    }
  }

  /** Found by trial, so that a tap on some other bus does not count. */
  async seesBus(): Promise<boolean> {
    this.#seesBus ??= this.#tap !== undefined && (await this.capture(inquiry())).events.length > 0;
    return this.#seesBus;
  }

  /** Sends a command once, and records the bus. */
  async capture(
    command: Command,
    options?: SendOptions,
    disturbance?: Disturbance,
  ): Promise<Capture> {
    const send = (): Promise<Error | undefined> =>
      this.device.send(command, options).then(() => undefined, unitError);
    const [error, events = []] = (await this.#tap?.record(send, disturbance)) ?? [];
    return { events, error };
  }
}
