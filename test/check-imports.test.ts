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

test.each([
  "import { a } from './a.js';",
  "import type { A } from './a.js';",
  "export * from './a.js';",
  "await import('./a.js');",
])('the check finds a circle that is closed by %s', (source) => {
  for (const folder of ['src/driver', 'commands']) mkdirSync(scratch(folder), { recursive: true });
  writeFileSync(scratch('src/driver/a.ts'), "import './b.js';\nimport './c.js';");
  writeFileSync(scratch('src/driver/b.ts'), "import './c.js';");
  const check = (last) => {
    writeFileSync(scratch('src/driver/c.ts'), last);
    const result = node(join(root, 'scripts/check-imports.js'), [], { cwd: scratch() });
    return [result.status, result.stdout];
  };
  expect(check('')).toEqual([0, 'The imports of 3 files follow the arrows.\n']);
  const circle = ['a', 'b', 'c', 'a'].map((name) => `src/driver/${name}.ts`).join(' → ');
  expect(check(source)).toEqual([1, `a circle of imports: ${circle}\n`]);
});
