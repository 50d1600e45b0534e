import { hexNumber } from '../protocol/hex.js';
import type { Page } from '../protocol/pages/page.js';
import type { Report } from './output.js';
import { pagesReport } from './pages.js';

export function vpdReport(pages: readonly Page[]): Report {
  return { json: pagesReport(pages).json, text: pagesReport(pages.map(compact)).text };
}

/** For people, the list of pages has one line a page. */
function compact(page: Page): Page {
  if (page.name !== 'supported') return page;
  const listed = page.fields?.supported as readonly { page: number; name?: string }[];
  const lines = listed.map(({ page, name }) => [hexNumber(page), name ?? 'unknown']);
  return { ...page, fields: Object.fromEntries(lines) };
}
