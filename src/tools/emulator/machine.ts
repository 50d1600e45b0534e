import type { Device } from '../../driver/device.js';
import { traced } from '../../driver/tracing.js';
import { MemoryMachine, type UnitOptions } from '../../emulator/memory-machine.js';
import type { Fault, FaultKind } from '../../emulator/targets/faults/kinds.js';
import { type OpenOptions, openWith, recorderFor } from '../../open.js';
import type { TraceListener } from '../../protocol/trace.js';

export interface MachineOptions {
  /** The same seed and the same calls give the same run, to the nanosecond. */
  seed?: number;
  /** How many of the two DMA channels are free for the SCSI card. */
  dmaChannels?: number;
  /** Receives every bus event, and the commands of every device. */
  trace?: TraceListener;
}

/** A throwaway emulated machine, in memory. It starts with no units. */
export interface Machine {
  attach(name: string, options: UnitOptions): void;
  open(name: string, options?: OpenOptions): Promise<Device>;
  faults(name: string): {
    add(fault: Fault): void;
    list(): Fault[];
    /** Returns how many were cleared. */
    clear(kind?: FaultKind): number;
  };
  /** The driver's message buffer. */
  messages(): string[];
  /** `time` is virtual, in nanoseconds. */
  busState(): { free: boolean; channelsHeld: number; time: number };
}

export function createMachine({ seed = 1, dmaChannels = 2, trace }: MachineOptions = {}): Machine {
  const machine = new MemoryMachine(seed, dmaChannels);
  const { bus, host } = machine.stack;
  if (trace) bus.listen(trace);
  return {
    attach: (name, options) => machine.attach(name, options),
    async open(name, options = {}) {
      return openWith(name, options, await recorderFor(name, options), async () => {
        const transport = machine.connect(name, options);
        return trace ? traced(name, transport, trace) : transport;
      });
    },
    faults: (name) => machine.find(name).faults,
    messages: () => [...machine.messages],
    busState: () => ({ free: bus.lines === 0, channelsHeld: host.dma.held, time: bus.clock.now }),
  };
}
