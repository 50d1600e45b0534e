// Pages on the command line, from a device or from a file.

import { UsageError } from '../protocol/errors.js';
import { hexBytes, hexNumber } from '../protocol/hex.js';
import type { Page, PageName } from '../protocol/pages/page.js';
import { fieldsText } from './fields-text.js';
import type { Report } from './output.js';
import { hexDump } from './text.js';

export const pageOption = {
  type: 'string',
  alias: 'p',
  requiresArg: true,
  describe: 'One page, by name or as PAGE[,SUBPAGE]; else all',
} as const;

export function pageNames(pages: readonly { name: string }[]): string[] {
  return [...new Set(pages.map(({ name }) => name))];
}

export const hexOption = {
  type: 'boolean',
  describe: 'Print the reply in hex, which `scsi decode` and sg3_utils read with --inhex',
} as const;

/** Replies in the format of `--inhex`, each after its comment. */
export function hexReport(
  replies: readonly { comment: string; bytes: Uint8Array }[],
  json: boolean,
): Report {
  if (json) throw new UsageError('--hex and --json are two forms of output: give one');
  const lines = replies.flatMap(({ comment, bytes }) => [
    `# ${comment}`,
    ...Array.from({ length: Math.ceil(bytes.length / 16) }, (_, row) =>
      hexBytes(bytes.subarray(row * 16, row * 16 + 16)),
    ),
  ]);
  return { json: {}, text: () => lines.join('\n') };
}

export function pagesReport(pages: readonly Page[], known: readonly PageName[] = []): Report {
  const json = { pages: pages.map(({ bytes, ...page }) => ({ ...page, data: bytes })) };
  return { json, text: () => pages.map((page) => pageText(page, known)).join('\n\n') };
}

export function pageHeading({ page, subpage, title = 'Unknown page', truncated }: Page): string {
  const code = subpage ? `${hexNumber(page)},${hexNumber(subpage)}` : hexNumber(page);
  return `${title} [${code}]${truncated ? ', cut short' : ''}`;
}

function pageText(page: Page, known: readonly PageName[]): string {
  const terms = known.find(({ name }) => name === page.name)?.terms;
  const body = page.fields ? fieldsText(page.fields, terms) : hexDump(page.bytes);
  return `${pageHeading(page)}\n${body.replace(/^(?=.)/gm, '  ')}`.trimEnd();
}
