import { devices, isSeveral, onUnits, severalOptions } from '../../src/cli/several.js';
import { byteSize, columns, printable } from '../../src/cli/text.js';
import { defineVerb } from '../../src/cli/verb.js';
import { open } from '../../src/open.js';
import { blockTypes } from '../../src/protocol/device-type.js';
import { busClock } from '../../src/tools/bench/clock.js';
import {
  type Benchmark,
  type BenchOptions,
  bench,
  type Measurement,
  USUAL_SECONDS,
} from '../../src/tools/bench/index.js';
import { durationOption, rangeOptions } from './workload-options.js';

const PLOT_CELLS = 40;

export default defineVerb({
  command: 'bench [device..]',
  describe: 'Measure the throughput and latency of reads',
  positionals: { device: devices },
  options: {
    duration: durationOption(`How long each of the two tests may take; else ${USUAL_SECONDS}s`),
    ...rangeOptions,
    ...severalOptions,
  },
  trial: 'DEVICE -n 64 --duration 10ms',
  examples: [
    ['scsi bench emu:disk', 'Sequential and random reads'],
    ['scsi bench emu:disk --transfer-size 16k --duration 10s', 'Smaller commands, for longer'],
  ],
  async run(args, session) {
    const { lba, count, seed, duration } = args;
    return onUnits(
      args,
      session,
      async (device, progress) => {
        const clock = device.name.startsWith('emu:') ? busClock() : undefined;
        // Open a second handle to trace the emulated bus, whose virtual time drives the clock.
        const listener = clock && (await open(device.name, { trace: clock.trace }));
        const result = await progress((line) => {
          // A new bar for each test would need a new line, so the two share one.
          const onProgress: BenchOptions['onProgress'] = ({ test, part }) =>
            line.bar(`Timing ${test} reads`, 50 * (part + Number(test === 'random')), 100, percent);
          return bench(device, {
            ...{ lba, count, seed, duration, clock, onProgress },
            transferSize: args['transfer-size'],
            signal: session.signal,
          });
        }).finally(() => listener?.close());
        return {
          json: { device: device.name, ...result },
          text: () => summary(device.name, result),
        };
      },
      { types: blockTypes, signal: isSeveral(args) ? session.signal : undefined },
    );
  },
});

function percent(amount: number): string {
  return `${amount.toFixed(1)}%`;
}

function summary(name: string, result: Benchmark): string {
  const { lba, blocks, seed, sequential, random, realSeconds } = result;
  const virtual = sequential.time === 'virtual';
  const mark = virtual ? ' (virtual)' : '';
  const row = (label: string, cell: (test: Measurement) => string | number): string[] => [
    label,
    ...[sequential, random].map((test) => String(cell(test))),
  ];
  const percentiles = (['min', 'p50', 'p90', 'p99', 'p999', 'max'] as const).map((key) =>
    row(`Latency, ${key.replace('999', '99.9')}${mark}`, ({ latencyMs }) => `${latencyMs[key]} ms`),
  );
  return [
    printable(`${name}, blocks ${lba} to ${lba + BigInt(blocks - 1)}, seed ${seed}`),
    columns([
      ['', 'Sequential', 'Random'],
      row('Transfer size', (test) => byteSize(test.transferSize)),
      row('Commands', (test) => test.commands),
      row(`Throughput${mark}`, (test) => `${byteSize(test.bytesPerSecond)}/s`),
      row(`Commands a second${mark}`, (test) => test.commandsPerSecond),
      ...percentiles,
    ]),
    `Sequential reads by latency${mark}\n${plot(sequential)}`,
    `Random reads by latency${mark}\n${plot(random)}`,
    virtual &&
      `Figures marked virtual are in the time of the emulated bus and drive, and say nothing of\nthis computer. The run took ${realSeconds} s of real time.`,
  ]
    .filter(Boolean)
    .join('\n\n');
}

function plot({ histogram }: Measurement): string {
  const most = Math.max(...histogram.map(({ commands }) => commands));
  const edge = (ms: number): number => Number(ms.toPrecision(ms < 1 ? 3 : 9));
  return columns(
    histogram.map(({ fromMs, belowMs, commands }) => [
      `${edge(fromMs)} to ${edge(belowMs)} ms`,
      commands,
      '#'.repeat(Math.ceil((commands / most) * PLOT_CELLS)),
    ]),
  );
}
