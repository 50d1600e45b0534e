import type { TraceListener } from '../../protocol/trace.js';

export interface BenchClock {
  /** Virtual time is that of the emulator's model of a bus and a drive. */
  readonly kind: 'real' | 'virtual';
  /** In nanoseconds. */
  now(): number;
}

export const realClock: BenchClock = { kind: 'real', now: () => performance.now() * 1e6 };

/** The emulated bus's clock. Give its `trace` to `open`, for any unit on that bus. */
export function busClock(): BenchClock & { readonly trace: TraceListener } {
  let time = 0;
  return {
    kind: 'virtual',
    now: () => time,
    trace: (event) => {
      if ('time' in event) time = event.time;
    },
  };
}
