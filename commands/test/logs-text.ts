import type { Report } from '../../src/cli/output.js';
import { pagesReport } from '../../src/cli/pages.js';
import { hexNumber } from '../../src/protocol/hex.js';
import { type LogFields, logPages } from '../../src/protocol/pages/logs/index.js';
import type { Page } from '../../src/protocol/pages/page.js';

export function logsReport(pages: readonly Page[]): Report {
  return { json: pagesReport(pages).json, text: pagesReport(pages.map(asMenu), logPages).text };
}

/** People read a list of pages as what `--page` takes, one to a line. */
function asMenu(page: Page): Page {
  const { supported } = (page.fields ?? {}) as Partial<LogFields['supported']>;
  if (!supported) return page;
  const lines = supported.map(({ page, subpage, name = 'unknown' }) => [
    subpage ? `${hexNumber(page)},${hexNumber(subpage)}` : hexNumber(page),
    name,
  ]);
  return { ...page, fields: Object.fromEntries(lines) };
}
