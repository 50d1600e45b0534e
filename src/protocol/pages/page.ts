// What VPD, log and mode pages have in common.

import { UsageError } from '../errors.js';
import type { Terms } from '../terms.js';

/** The codes that ask for every mode or log page, and for every subpage. */
export const ALL_PAGES = 0x3f;
export const ALL_SUBPAGES = 0xff;
/** The greatest allocation length that is a whole number of words. */
export const MAX_ASKED = 0xfffc;
/** Its protocol identifier. */
export const SAS = 6;

/** A field's value, or a group or list of them. What did not arrive is absent. */
export type PageValue =
  string | number | bigint | boolean | Uint8Array | undefined | readonly PageValue[] | PageFields;

export interface PageFields {
  readonly [name: string]: PageValue;
}

export interface PageCode {
  readonly page: number;
  readonly subpage: number;
}

export interface PageName extends PageCode {
  /** What `--page` takes. */
  readonly name: string;
  /** Other words for it, such as those of sg3_utils and sdparm. */
  readonly aliases?: readonly string[];
  readonly title: string;
  /** @internal */
  readonly terms?: Terms;
}

/** A page that we do not know has only its code and its bytes. */
export interface Page extends PageCode {
  readonly name?: string;
  readonly title?: string;
  readonly fields?: PageFields;
  /** It ended before the length that it states. */
  readonly truncated?: boolean;
  /** With its header. */
  readonly bytes: Uint8Array;
}

/** A page's name, or `PAGE[,SUBPAGE]` in decimal, after 0x or before h. */
export function pageCode(choice: string, known: readonly PageName[], lastPage: number): PageCode {
  const word = choice.trim().toLowerCase();
  const named = known.find(({ name, aliases }) => name === word || aliases?.includes(word));
  if (named) return { page: named.page, subpage: named.subpage };
  const [page = Number.NaN, subpage = 0, ...extra] = word.split(',').map(numberIn);
  if (page <= lastPage && subpage <= 0xff && extra.length === 0) return { page, subpage };
  throw new UsageError(`there is no page "${choice}"`, {
    hint: `Give a number up to 0x${lastPage.toString(16)}, or one of these: ${known.map(({ name }) => name).join(', ')}.`,
  });
}

function numberIn(text: string): number {
  const digits = text.trim().replace(/^([0-9a-f]+)h$/, '0x$1');
  return /^(\d+|0x[0-9a-f]+)$/.test(digits) ? Number(digits) : Number.NaN;
}
