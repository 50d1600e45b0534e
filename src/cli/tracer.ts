import { UsageError } from '../protocol/errors.js';
import type { TraceEvent, TraceListener } from '../protocol/trace.js';
import { notice } from './output.js';
import { traceText } from './trace-text.js';
import { VcdFile } from './vcd-file.js';

export interface TraceOptions {
  trace?: boolean;
  traceVcd?: string;
}

/** Does what `--trace` and `--trace-vcd` ask, for all the devices of one run. */
export class Tracer {
  readonly #options: TraceOptions;
  #vcd: VcdFile | undefined;
  #timed = false;
  #last: TraceEvent | undefined;

  constructor(options: TraceOptions) {
    this.#options = options;
  }

  /** The listener to open `device` with. Without one, nothing is spent on tracing. */
  listenerFor(device: string): TraceListener | undefined {
    const { trace, traceVcd } = this.#options;
    const emulated = device.startsWith('emu:');
    if (traceVcd !== undefined) {
      if (!emulated) {
        throw new UsageError(`--trace-vcd records the emulator's bus, and ${device} is not on it`, {
          hint: 'Use --trace, which shows commands, status and sense on any device.',
        });
      }
      this.#vcd ??= new VcdFile(traceVcd);
    }
    this.#timed ||= emulated;
    return trace || this.#vcd ? this.#listener : undefined;
  }

  close(): void {
    this.#vcd?.close();
  }

  /** For a verb that succeeded. */
  noteUnused(): void {
    const { traceVcd } = this.#options;
    if (traceVcd !== undefined && !this.#vcd)
      notice(`no device was opened, so ${traceVcd} was not written`);
  }

  readonly #listener = (event: TraceEvent): void => {
    // Devices on one bus each pass on its events.
    if (event === this.#last) return;
    this.#last = event;
    if (event.type === 'signals') this.#vcd?.add(event);
    else if (this.#options.trace) process.stderr.write(traceText(event, this.#timed));
  };
}
