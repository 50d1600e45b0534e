// Finds the few lines of a log that matter, without splitting the rest.
import { formats } from './formats.js';

/** The kernel cuts its own lines at 1,024 characters; the rest is room for a logger's prefix. */
export const MAX_LINE_LENGTH = 2048;

const PROGRAM_HINT = /\/dev\/|smartctl/;
export const HINT = new RegExp(
  [...new Set([PROGRAM_HINT, ...formats.map(({ hint }) => hint)].map(({ source }) => source))].join(
    '|',
  ),
  'g',
);

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours begin with Escape
const COLOUR = /\x1b\[[\d;?]{0,32}[a-z]/gi;

/** Takes off quoting, odd spaces and comments. smartctl's `# 1 Short offline` is no comment. */
export function tidy(line: string): string {
  return line
    .replace(COLOUR, '')
    .replace(/[\s\0\u200b\ufffd]+/g, ' ')
    .replace(/^[> ]+/, '')
    .replace(/(^| )#(?! ?\d+ [A-Z]|012| (?:sudo )?(?:smartctl|hdparm|sg_)).*/, '')
    .trim();
}

export class LineScanner {
  /** Lines so far. */
  lines = 0;
  /** Lines that may have mattered, but were not read to their end. */
  cutLines = 0;
  #rest = '';
  readonly #read: (text: string, line: number) => boolean;

  /** `read` returns whether it wants the next line too, whatever is in it. */
  constructor(read: (text: string, line: number) => boolean) {
    this.#read = read;
  }

  #wantsNext = false;

  push(piece: string): void {
    let text = this.#rest + piece;
    // The line feed that belongs to a last carriage return may be in the next piece.
    const held = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    text = text.slice(0, text.length - held.length);
    if (text.includes('\r')) text = text.replace(/\r\r\n|\r\n?/g, '\n');
    if (text.includes('\0')) text = text.replace(/\0+/g, '');
    if (text.includes('\x1b')) text = text.replace(COLOUR, '');
    this.#rest = shortened(text.slice(this.#scan(text))) + held;
  }

  end(): void {
    if (this.#rest !== '') this.push('\n');
  }

  /** Returns where the unfinished last line starts. */
  #scan(text: string): number {
    let start = 0;
    let hit = -1;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      this.lines++;
      if (hit < start) {
        HINT.lastIndex = start;
        hit = HINT.exec(text)?.index ?? text.length;
      }
      if (hit < end || this.#wantsNext) {
        if (end - start > MAX_LINE_LENGTH) this.cutLines++;
        const line = text.slice(start, Math.min(end, start + MAX_LINE_LENGTH));
        this.#wantsNext = this.#read(tidy(line), this.lines);
      }
      start = end + 1;
    }
    return start;
  }
}

/** Keeps the start and end of an overlong line, and its first `HINT`, so it is still counted as cut. */
function shortened(line: string): string {
  if (line.length <= 2 * MAX_LINE_LENGTH) return line;
  HINT.lastIndex = 0;
  return `${line.slice(0, MAX_LINE_LENGTH)} ${HINT.exec(line)?.[0] ?? ''} ${line.slice(-32)}`;
}
