import { MalformedError } from '../../../protocol/errors.js';
import { readings } from './encodings.js';
import type { FileFinder } from './find-file.js';
import type { DiscImageFile } from './image-file.js';
import { parseSheet } from './parse-sheet.js';
import { type Sheet, sheetError } from './sheet.js';

/** A sheet of 99 tracks, each with 99 indexes, has a quarter of this. */
export const MAX_SHEET_BYTES = 1024 * 1024;

/** Where the encoding is unsure, takes the one under which the named files exist. */
export function readSheet(file: DiscImageFile, finder: FileFinder): Sheet {
  const { path, size } = file;
  if (size > MAX_SHEET_BYTES) {
    throw new MalformedError(`${path} has ${size} bytes; a CUE sheet may have 1 MiB at most`, {
      hint: 'If it is an image, give it the extension .iso or .bin.',
    });
  }
  const [first, ...others] = parseAll(readings(file.peek(0, size)), path);
  if (others.length === 0) return first;

  let best = { sheet: first, paths: [] as (string | undefined)[], found: -1 };
  const seen = new Set<string>();
  for (const sheet of [first, ...others]) {
    const names = sheet.files.map(({ name }) => name);
    if (seen.has(names.join('\n'))) continue;
    seen.add(names.join('\n'));
    const paths = names.map((name) => finder.matches(name)[0]);
    const found = paths.filter(Boolean).length;
    if (found > best.found) best = { sheet, paths, found };
    const differs = paths.findIndex((each, index) => each !== best.paths[index]);
    if (found === names.length && differs >= 0) {
      throw sheetError(
        path,
        sheet.files[differs]?.line ?? 1,
        `the encoding is ambiguous: the name may be ${best.paths[differs]} or ${paths[differs]}`,
        'Save the sheet as UTF-8.',
      );
    }
  }
  return best.sheet;
}

/** Fails only if no decoding parses, since a wrong encoding can swallow a quote or a line end. */
function parseAll(texts: string[], path: string): [Sheet, ...Sheet[]] {
  const errors: unknown[] = [];
  const [first, ...others] = texts.flatMap((text) => {
    try {
      return [parseSheet(text, path)];
    } catch (error) {
      errors.push(error);
      return [];
    }
  });
  if (!first) throw errors[0];
  return [first, ...others];
}
