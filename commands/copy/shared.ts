// What the verbs that move blocks share.

import { sizeOption, type ValueOption, valueOption } from '../../src/cli/options.js';
import type { ProgressLine } from '../../src/cli/progress.js';
import { byteSize } from '../../src/cli/text.js';

export function blockOption(flag: string, describe: string): ValueOption<bigint> {
  return valueOption(
    flag,
    describe,
    'a whole number, in decimal or as 0x…',
    (text) => (/^(\d{1,20}|0x[0-9a-f]{1,16})$/i.test(text) ? BigInt(text) : undefined),
    'NUMBER',
  );
}

export const lba = blockOption('lba', 'The first block; else 0');

export const transferSize = sizeOption(
  'transfer-size',
  "Bytes in each command; else 1m, or the adapter's limit",
);

/** Undefined unless someone is watching, which spares each chunk the work. */
export function copyProgress(
  line: ProgressLine,
  label: string,
):
  | ((progress: { done: number; total?: number | undefined; verifying?: boolean }) => void)
  | undefined {
  if (!process.stderr.isTTY) return undefined;
  return ({ verifying, done, total }) => {
    if (total === undefined) line.show(`${label} ${byteSize(done)}`);
    else line.bar(verifying ? 'Verifying' : label, done, total);
  };
}
