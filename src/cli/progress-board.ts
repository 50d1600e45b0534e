import { ProgressLine, type Screen, type withProgress } from './progress.js';
import { printable } from './text.js';

const REDRAW_MS = 100;

/** A progress line for each unit, at a terminal that can move its cursor. */
export class ProgressBoard {
  readonly #screen: Screen & { rows?: number };
  readonly #lines = new Map<object, string>();
  #height = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(screen: Screen & { rows?: number } = process.stderr) {
    this.#screen = screen;
  }

  /** What `withProgress` is to one unit alone. */
  for(device: string): typeof withProgress {
    const label = `${printable(device)}  `;
    const screen: Screen = {
      isTTY: Boolean(this.#screen.isTTY) && process.env.TERM !== 'dumb',
      columns: Math.max(2, (this.#screen.columns || 80) - label.length),
      write: (text) => this.#set(screen, text.trim() && label + text.trim()),
    };
    return async (job) => {
      const line = new ProgressLine(screen);
      try {
        return await job(line);
      } finally {
        line.clear();
      }
    };
  }

  /** Clearing any line takes the whole board away for a moment, so that a notice can be printed. */
  #set(owner: object, text: string): void {
    if (text) this.#lines.set(owner, text);
    else {
      this.#lines.delete(owner);
      this.#draw([]);
    }
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#draw([...this.#lines.values()]);
    }, REDRAW_MS).unref();
  }

  #draw(lines: string[]): void {
    // The cursor cannot go back to a line that has wrapped or scrolled away.
    const room = Math.max(2, (this.#screen.rows || 24) - 1);
    const width = (this.#screen.columns || 80) - 1;
    const shown =
      lines.length > room
        ? [...lines.slice(0, room - 1), `and ${lines.length - room + 1} more`]
        : lines;
    const erase = this.#height > 0 ? `\r\x1b[${this.#height}A\x1b[J` : '';
    const text = erase + shown.map((line) => `${line.slice(0, width)}\n`).join('');
    this.#height = shown.length;
    if (text) this.#screen.write(text);
  }
}
