import { UsageError } from '../../protocol/errors.js';
import { hexNumber } from '../../protocol/hex.js';
import type { PageCode } from '../../protocol/pages/page.js';

/** The pages with that code or, with none, all. */
export function pickPages<Page extends PageCode>(
  pages: Page[],
  code: PageCode | undefined,
): Page[] {
  if (!code) return pages;
  const picked = pages.filter((page) => label(page) === label(code));
  if (picked.length > 0) return picked;
  throw new UsageError(`the input has no page ${label(code)}`, {
    hint: `It has these: ${[...new Set(pages.map(label))].join(' ') || 'none'}.`,
  });
}

function label({ page, subpage }: PageCode): string {
  return subpage ? `${hexNumber(page)},${hexNumber(subpage)}` : hexNumber(page);
}
