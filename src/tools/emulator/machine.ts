import type { Device } from '../../driver/device.js';
import { attach } from '../../driver/driver.js';
import { traced } from '../../driver/tracing.js';
import { MemoryMachine, type UnitOptions } from '../../emulator/memory-machine.js';
import type { Fault, FaultKind } from '../../emulator/targets/faults/kinds.js';
import type { OpenOptions } from '../../open.js';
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
  open(name: string, options?: Omit<OpenOptions, 'record'>): Promise<Device>;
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
      let transport = machine.connect(name, options);
      for (const listener of [trace, options.trace])
        if (listener) transport = traced(name, transport, listener);
      return attach(name, transport);
    },
    faults: (name) => machine.find(name).faults,
    messages: () => [...machine.messages],
    busState: () => ({ free: bus.lines === 0, channelsHeld: host.dma.held, time: bus.clock.now }),
  };
}
