import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './index.js';

const changed = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Builds again if the source has changed, so that no test runs old code. */
export function setup() {
  // The build writes the manual page last.
  const built = changed('dist/scsi.1');
  const sources = ['src', 'commands'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((path) => join(folder, path)),
  );
  if (sources.some((path) => changed(path) > built))
    execFileSync(process.execPath, ['scripts/build.js'], { cwd: root, stdio: 'inherit' });
}
