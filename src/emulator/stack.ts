import type { ResetScope, Transport } from '../driver/transport.js';
import { UsageError } from '../protocol/errors.js';
import { seededRandom } from '../protocol/random.js';
import type { TraceListener } from '../protocol/trace.js';
import { HOST_ID } from '../protocol/trace.js';
import { Bus } from './bus/bus.js';
import { Controller, type Slot } from './bus/controller.js';
import { MAX_TRANSFER } from './host/data-paths.js';
import { Host } from './host/host.js';
import type { Address } from './host/transaction.js';

export interface StackOptions {
  readonly seed: number;
  /** How many of the two DMA channels other cards leave free. */
  readonly dmaChannels: number;
  /** Takes a line for the driver's message buffer. */
  log(text: string): void;
  /** A target has been reset, with the units that are plugged into it. */
  wasReset?(id: number): void;
}

/** One open of a unit, as its machine keeps it. */
export interface Handle {
  readonly address: Address;
  readonly privileged: boolean;
  readonly trace: TraceListener | undefined;
  /** Called before each request, to take in what other processes have changed. */
  refresh?(): Promise<void> | undefined;
  setExclusive(exclusive: boolean): Promise<void>;
  close(): void;
}

/** A host and seven targets on one bus. */
export class Stack {
  readonly bus = new Bus();
  readonly host: Host;
  readonly #controllers: Controller[];

  constructor({ seed, dmaChannels, log, wasReset }: StackOptions) {
    const random = seededRandom(seed);
    this.host = new Host(this.bus, dmaChannels, log);
    this.#controllers = Array.from(
      { length: HOST_ID },
      (_, id) =>
        new Controller(this.bus, id, {
          random,
          wasReset: () => wasReset?.(id),
          crashed: (error) => this.host.fail(id, error),
        }),
    );
  }

  /** The units of a target, by LUN. Set one to plug it in. */
  slots(id: number): Map<number, Slot> {
    return (this.#controllers[id] as Controller).slots;
  }

  /** SCSI-1 has no message that resets one LUN, so a unit or target is told directly. */
  #reset({ name, id, lun }: Address, scope: ResetScope): void {
    const controller = this.#controllers[id] as Controller;
    this.host.log(`${name}: ${scope} reset`);
    if (scope === 'unit') controller.resetUnit(lun);
    else if (scope === 'target') controller.reset();
    else for (const each of this.#controllers) each.reset();
  }

  transport(handle: Handle): Transport {
    const stopTracing = handle.trace && this.bus.listen(handle.trace);
    return {
      privileged: handle.privileged,
      maxTransfer: MAX_TRANSFER,
      queueDepth: 1,
      execute: async (request) => {
        if (request.data.length > MAX_TRANSFER) {
          throw new UsageError(
            `the emulated adapter moves at most ${MAX_TRANSFER} bytes a command, not ${request.data.length}`,
          );
        }
        const opening = handle.refresh?.();
        if (opening) await opening;
        return await this.host.execute(handle.address, request);
      },
      hold: (hold) => handle.setExclusive(hold === 'exclusive'),
      reset: async (scope) => {
        await handle.refresh?.();
        this.#reset(handle.address, scope);
      },
      close: async () => {
        stopTracing?.();
        handle.close();
      },
    };
  }
}
