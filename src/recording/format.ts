// What a recording holds, and how it is written. docs/recordings.md describes the text.
import type { Direction } from '../protocol/effect.js';

export const MAGIC = 'scsi-recording';
export const VERSION = 1;
export const MAX_WRITTEN = 30 * 2 ** 20;
/** Leaves room for an editor that saves the largest recording as UTF-16 with CRLF. */
export const MAX_LOADED = 64 * 2 ** 20;
/** No device gives this code, so no tool takes it for a refusal. */
export const NOT_RECORDED = 'ENOMSG';

/** How tools split their work depends on these, so a replay must have the same. */
export interface Header {
  readonly maxTransfer: number;
  readonly queueDepth: number;
}

export interface Question {
  readonly cdb: Uint8Array;
  readonly direction: Direction;
  /** Of the buffer. */
  readonly length: number;
  /** All that was offered to the unit, or all that came from it. */
  readonly data: Uint8Array;
}

export interface Answer {
  readonly status: number;
  readonly count: number;
  readonly sense: Uint8Array;
}

/** No status came. `code` is `timeout`, `transport` or an errno name. */
export interface Failure {
  readonly code: string;
  readonly message: string;
  readonly hint?: string | undefined;
}

export interface Exchange extends Question {
  readonly end: Answer | Failure;
}

export interface Recording extends Header {
  readonly exchanges: readonly Exchange[];
}

const BYTES_A_LINE = 32;

export function formatHeader({ maxTransfer, queueDepth }: Header, comment: string): string {
  return `${MAGIC} ${VERSION}\n# ${oneLine(comment)}\nmax-transfer ${maxTransfer}\nqueue-depth ${queueDepth}\n`;
}

export function formatExchange({ cdb, direction, length, data, end }: Exchange): string {
  let text = `\n${hexLines('cdb', cdb)}`;
  if (direction !== 'none') text += `${direction} ${length}\n${hexLines('data', data)}`;
  if ('code' in end) {
    if (end.hint) text += `hint ${oneLine(end.hint)}\n`;
    return `${text}failure ${end.code} ${oneLine(end.message)}\n`;
  }
  if (direction === 'out' && end.count !== length) text += `taken ${end.count}\n`;
  return text + hexLines('sense', end.sense) + hexLines('status', Uint8Array.of(end.status));
}

function hexLines(word: string, bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += BYTES_A_LINE) {
    const digits = Buffer.from(bytes.subarray(at, at + BYTES_A_LINE)).toString('hex');
    text += `${word}${digits.replace(/../g, ' $&')}\n`;
  }
  return text;
}

function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\s]+/gu, ' ').trim();
}
