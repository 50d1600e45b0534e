import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { node, root, scratch } from './support/index.js';

test.each([
  ["import { a } from '../linux/index.js';", 'may not import ../linux/index.js'],
  ["await import('../cli/text.js');", 'may not import ../cli/text.js'],
  ['console.log(1);', 'may not use console.log'],
])('the check of import directions catches %s in the driver', (source, problem) => {
  for (const folder of ['src/driver', 'commands']) mkdirSync(scratch(folder), { recursive: true });
  writeFileSync(scratch('src/driver/bad.ts'), source);
  const result = node(join(root, 'scripts/check-imports.js'), [], { cwd: scratch() });
  expect([result.status, result.stdout]).toEqual([1, `src/driver/bad.ts ${problem}\n`]);
});
