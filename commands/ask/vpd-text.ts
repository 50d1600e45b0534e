import type { Report } from '../../src/cli/output.js';
import { pagesReport } from '../../src/cli/pages.js';
import { hexNumber } from '../../src/protocol/hex.js';
import type { Page } from '../../src/protocol/pages/page.js';
import { vpdPages } from '../../src/protocol/pages/vpd/index.js';

export function vpdReport(pages: readonly Page[]): Report {
  return { json: pagesReport(pages).json, text: pagesReport(pages.map(compact), vpdPages).text };
}

/** For people, the list of pages has one line a page. */
function compact(page: Page): Page {
  if (page.name !== 'supported') return page;
  const listed = page.fields?.supported as readonly { page: number; name?: string }[];
  const lines = listed.map(({ page, name }) => [hexNumber(page), name ?? 'unknown']);
  return { ...page, fields: Object.fromEntries(lines) };
}
