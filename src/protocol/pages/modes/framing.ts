// Saved bytes do not say which command they answered, so the lengths within them must tell.
import { numberAt } from '../../bytes.js';
import { MalformedError } from '../../errors.js';
import { modeLayouts } from './catalog.js';

export type ModeForm = 6 | 10;

/** One reply, or with no form, pages without a header. */
export interface Frame {
  form?: ModeForm;
  bytes: Uint8Array;
}

export function headerLength(form: ModeForm): number {
  return form === 6 ? 4 : 8;
}

/** The length that the page at this place claims, with its header. */
export function statedPageLength(bytes: Uint8Array, at = 0): number {
  return numberAt(bytes, at) & 0x40 ? 4 + numberAt(bytes, at + 2, 2) : 2 + numberAt(bytes, at + 1);
}

function statedLength(bytes: Uint8Array, form: ModeForm): number {
  return form === 6 ? 1 + numberAt(bytes, 0) : 2 + numberAt(bytes, 0, 2);
}

/** Whatever follows a reply and does not look like another is padding. */
export function splitReplies(bytes: Uint8Array, given?: ModeForm): Frame[] {
  const frames: Frame[] = [];
  for (let rest = bytes; rest.length > 0; ) {
    const forms: ModeForm[] = given ? [given] : [10, 6];
    const first = frames.length === 0;
    let form = forms.find((each) => isWholeReply(rest, each)) ?? (first ? given : undefined);
    const bare = !form && pagesEndAt(rest, 0, rest.length) && numberAt(rest, 0) !== 0;
    if (!bare) form ??= forms.find((each) => startsReply(rest, each));
    if (!form) {
      if (bare || (first && startsPage(rest))) frames.push({ bytes: rest });
      break;
    }
    const length = Math.max(statedLength(rest, form), headerLength(form));
    frames.push({ form, bytes: rest.subarray(0, length) });
    rest = rest.subarray(length);
  }
  if (frames.length > 0) return frames;
  throw new MalformedError('these bytes are neither a reply to MODE SENSE nor mode pages');
}

/** Undefined if the header makes no sense. */
function pagesStart(bytes: Uint8Array, form: ModeForm): number | undefined {
  const descriptors = form === 6 ? numberAt(bytes, 3) : numberAt(bytes, 6, 2);
  const reserved = form === 6 ? 0 : numberAt(bytes, 4, 2) & ~0x100;
  const start = headerLength(form) + descriptors;
  const sound = bytes.length >= headerLength(form) && reserved === 0 && descriptors % 8 === 0;
  return sound && start <= statedLength(bytes, form) ? start : undefined;
}

function isWholeReply(bytes: Uint8Array, form: ModeForm): boolean {
  const start = pagesStart(bytes, form);
  const end = statedLength(bytes, form);
  return start !== undefined && end <= bytes.length && pagesEndAt(bytes, start, end);
}

/** A reply that is cut short or damaged further on. */
function startsReply(bytes: Uint8Array, form: ModeForm): boolean {
  const start = pagesStart(bytes, form);
  if (start === undefined) return false;
  const end = statedLength(bytes, form);
  if (form === 10 && end > 4096) return false;
  // A header with a medium type and no descriptor looks like a page, so what follows must tell.
  const next = numberAt(bytes, start) & 0x3f;
  const doubtful = start === headerLength(6) && startsPage(bytes);
  if (doubtful && !modeLayouts.some(({ page }) => page === next)) return false;
  return start + 4 > bytes.length || start + statedPageLength(bytes, start) <= end;
}

function startsPage(bytes: Uint8Array): boolean {
  const page = numberAt(bytes, 0) & 0x3f;
  return page !== 0 && page !== 0x3f && numberAt(bytes, 1) !== 0;
}

/** Whether whole pages, and then only zeros, fill the span. */
function pagesEndAt(bytes: Uint8Array, start: number, end: number): boolean {
  let at = start;
  while (at < end && numberAt(bytes, at + 1) !== 0) at += statedPageLength(bytes, at);
  return at <= end && bytes.subarray(at, end).every((byte) => byte === 0);
}
