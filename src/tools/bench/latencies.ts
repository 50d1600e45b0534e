import { createHistogram } from 'node:perf_hooks';

export interface LatencySummary {
  latencyMs: Record<'min' | 'mean' | 'p50' | 'p90' | 'p99' | 'p999' | 'max', number>;
  /** Each bin is twice as wide as the one before, from the fastest command to the slowest. */
  histogram: { fromMs: number; belowMs: number; commands: number }[];
}

const NS_PER_MS = 1e6;
/** So that bins meet at 1 ms, 2 ms, 4 ms…, and the first begins below 1 ns. */
const BINS_BELOW_1_MS = 20;

/** Takes any number of latencies in fixed memory, to three significant figures. */
export class Latencies {
  readonly #all = createHistogram();
  readonly #bins: number[] = [];

  add(nanoseconds: number): void {
    const whole = Math.max(1, Math.round(nanoseconds));
    this.#all.record(whole);
    const bin = Math.floor(Math.log2(whole / NS_PER_MS)) + BINS_BELOW_1_MS;
    this.#bins[bin] = (this.#bins[bin] ?? 0) + 1;
  }

  summary(): LatencySummary {
    const all = this.#all;
    const ms = (nanoseconds: number): number => Number((nanoseconds / NS_PER_MS).toPrecision(3));
    const bins = Array.from(this.#bins, (commands = 0, bin) => {
      const fromMs = 2 ** (bin - BINS_BELOW_1_MS);
      return { fromMs, belowMs: 2 * fromMs, commands };
    });
    return {
      latencyMs: {
        min: ms(all.min),
        mean: ms(all.mean),
        p50: ms(all.percentile(50)),
        p90: ms(all.percentile(90)),
        p99: ms(all.percentile(99)),
        p999: ms(all.percentile(99.9)),
        max: ms(all.max),
      },
      histogram: bins.slice(bins.findIndex(({ commands }) => commands > 0)),
    };
  }
}
