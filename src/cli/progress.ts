import { keepHeapSmall } from './heap.js';
import { byteSize, minutes, percentText, printable } from './text.js';

/** What is needed of stderr. */
export interface Screen {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

const REDRAW_MS = 100;
const BAR_CELLS = 20;
/** Before this, the rate is mostly the drive spinning up. */
const SETTLE_MS = 500;

/** One line that is drawn over itself, at a terminal only. It has no colour and no escape codes. */
export class ProgressLine {
  readonly #screen: Screen;
  readonly #now: () => number;
  #first: { time: number; done: number } | undefined;
  #drawnAt = Number.NEGATIVE_INFINITY;
  #width = 0;

  constructor(screen: Screen = process.stderr, now: () => number = () => performance.now()) {
    this.#screen = screen;
    this.#now = now;
  }

  /** A bar with the rate and the time left. `done` and `total` are bytes, unless `unit` formats another measure. */
  bar(label: string, done: number, total: number, unit: (n: number) => string = byteSize): void {
    this.#first ??= { time: this.#now(), done };
    const elapsed = this.#now() - this.#first.time;
    const rate = elapsed < SETTLE_MS ? 0 : ((done - this.#first.done) * 1000) / elapsed;
    const part = total > 0 ? Math.min(1, done / total) : 1;
    const percent = percentText(part);
    const speed = rate > 0 ? `  ${unit(rate)}/s` : '';
    const left = rate > 0 ? `  ${minutes((total - done) / rate)} left` : '';
    const cells = '#'.repeat(Math.floor(part * BAR_CELLS)).padEnd(BAR_CELLS, '-');
    this.show(
      `${label} [${cells}] ${percent}${speed}${left}`,
      `${label} ${percent}${speed}${left}`,
      `${label} ${percent}${left}`,
      `${label} ${percent}`,
      percent,
    );
  }

  /** A bar for a job that the unit runs. `part` is from 0 to 1, if the unit says. */
  fraction(label: string, part: number | undefined): void {
    if (part === undefined) this.show(label);
    else this.bar(label, part * 100, 100, (rate) => `${rate.toPrecision(2)}%`);
  }

  /** Draws the first wording that fits, or else as much of the last as does. */
  show(...wordings: [string, ...string[]]): void {
    if (!this.#screen.isTTY || this.#now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = this.#now();
    // A line that wraps cannot be drawn over.
    const room = (this.#screen.columns || 80) - 1;
    const text = wordings.map(printable).reduce((best, next) => (best.length > room ? next : best));
    const line = text.padEnd(this.#width).slice(0, room);
    this.#width = line.length;
    this.#screen.write(`\r${line}`);
  }

  /** Call it before printing anything else. */
  clear(): void {
    if (this.#width > 0) this.#screen.write(`\r${' '.repeat(this.#width)}\r`);
    this.#width = 0;
  }
}

/** Runs a long job with a progress line, which is gone when the job ends. */
export async function withProgress<Result>(
  job: (line: ProgressLine) => Promise<Result>,
): Promise<Result> {
  keepHeapSmall();
  const line = new ProgressLine();
  try {
    return await job(line);
  } finally {
    line.clear();
  }
}
